"""Suemitsu and Nambu: the common classifiers on which they studied the choice of window."""

from bci_online.training.parts.classifiers import lda, svm
from bci_online.training.parts.csp import Csp
from bci_online.training.parts.features import (
    covariances,
    flatten,
    logarithm,
    rhythm_amplitudes,
    waveforms,
)
from bci_online.training.parts.multiclass import one_versus_one
from bci_online.training.parts.network import Network
from bci_online.training.parts.part import chain, fixed
from bci_online.training.parts.selection import standardise, unit_amplitude
from bci_online.training.preprocessing import GRAZ_22, Preprocessing
from bci_online.training.recipe import Recipe, by_name

_SIGNAL = Preprocessing(80, ((0.5, 30),), order=3, channels=GRAZ_22)
_CSP = chain(Csp(4, paired=False, equal_trials=False).variances, fixed(logarithm), fixed(flatten))
_SVM = chain(standardise, svm("rbf"))
_DENSE = chain(standardise, Network("dense", learning_rate=0.001))

METHODS = by_name(
    Recipe("csp-lda", _SIGNAL, covariances, one_versus_one(chain(_CSP, lda))),
    Recipe("fft-lda", _SIGNAL, rhythm_amplitudes, one_versus_one(lda)),
    Recipe("fft-svm", _SIGNAL, rhythm_amplitudes, one_versus_one(_SVM)),
    Recipe("csp-nn", _SIGNAL, covariances, chain(_CSP, _DENSE)),
    Recipe("fft-nn", _SIGNAL, rhythm_amplitudes, _DENSE),
    Recipe(
        "cnn-1d", _SIGNAL, waveforms, chain(unit_amplitude, Network("cnn_1d", learning_rate=0.01))
    ),
    Recipe(
        "cnn-2d", _SIGNAL, waveforms, chain(unit_amplitude, Network("cnn_2d", learning_rate=0.01))
    ),
)

CSP_SVM = Recipe("csp-svm", _SIGNAL, covariances, one_versus_one(chain(_CSP, _SVM)))
"""`csp-svm` with this paper's settings. The method of that name has Jyannasab's."""
