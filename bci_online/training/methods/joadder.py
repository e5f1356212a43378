"""Joadder et al.: four CSP pairs, one of four features, and LDA."""

from bci_online.training.parts import features
from bci_online.training.parts.classifiers import lda
from bci_online.training.parts.csp import Csp
from bci_online.training.parts.part import Part, Transform, chain, fixed
from bci_online.training.preprocessing import Preprocessing
from bci_online.training.recipe import Recipe, by_name

# At 128 Hz the wavelet levels are 8-16, 16-32 and 32-64 Hz.
_SIGNAL = Preprocessing(128, ((8, 30),), order=5)
CSP = Csp(8)


def after_csp(feature: Transform) -> Part:
    return chain(fixed(feature), lda)


def _recipe(name: str, feature: Transform) -> Recipe:
    return Recipe(name, _SIGNAL, features.waveforms, chain(CSP.signals, after_csp(feature)))


METHODS = by_name(
    _recipe("csp-katz-lda", features.katz_dimension),
    _recipe("csp-logvar-lda", features.log_variance_shares),
    _recipe("csp-wavelet-energy-lda", features.wavelet_energy),
    _recipe("csp-wavelet-rms-lda", features.wavelet_rms),
)
