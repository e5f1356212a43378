"""Jyannasab and Seyedtabaii: one-versus-rest CSP under SVMs or a CNN-LSTM."""

from dataclasses import replace

from bci_online.arrays import Floats
from bci_online.training.parts.classifiers import svm
from bci_online.training.parts.csp import Csp, best_band
from bci_online.training.parts.features import covariances, flatten
from bci_online.training.parts.multiclass import for_each_class, hierarchy, one_versus_rest
from bci_online.training.parts.network import Network
from bci_online.training.parts.part import Part, chain, fixed
from bci_online.training.parts.selection import fisher_projection, standardise
from bci_online.training.preprocessing import GRAZ_22, Preprocessing
from bci_online.training.recipe import Recipe, by_name

_BROAD = Preprocessing(100, ((3, 34),), window_seconds=1.25, channels=GRAZ_22)
_FIVE_BANDS = replace(_BROAD, bands=((3, 8), (8, 12), (12, 18), (18, 26), (26, 34)))
_SIXTEEN_BANDS = replace(_BROAD, bands=tuple((low, low + 4) for low in range(4, 36, 2)))

_ONE_PAIR = chain(Csp(2).variances, fixed(flatten))
_SVM = chain(standardise, svm("linear"))
_FISHER_PAIRS = chain(Csp(4).variances, fixed(flatten), fisher_projection(4))


def _cnn_lstm(features: Part) -> Part:
    return chain(
        for_each_class(chain(features, fixed(_as_one_class))), standardise, Network("cnn_lstm")
    )


def _as_one_class(features: Floats) -> Floats:
    """To (n, 1, n_bands, n_features)."""
    n_bands = features.shape[1] if features.ndim == 3 else 1
    return features.reshape(-1, 1, n_bands, features.shape[-1])


METHODS = by_name(
    Recipe("csp-svm", _BROAD, covariances, one_versus_rest(chain(_ONE_PAIR, _SVM))),
    Recipe(
        "csp-fdr-hsvm", _BROAD, covariances, hierarchy(chain(_ONE_PAIR, fisher_projection(1), _SVM))
    ),
    Recipe("fbcsp-hsvm", _FIVE_BANDS, covariances, hierarchy(chain(best_band, _ONE_PAIR, _SVM))),
    Recipe("csp-cnn-lstm", _BROAD, covariances, _cnn_lstm(Csp(10).variances)),
    Recipe("csp-fdr-cnn-lstm", _BROAD, covariances, _cnn_lstm(_FISHER_PAIRS)),
    Recipe("fbcsp-cnn-lstm", _SIXTEEN_BANDS, covariances, _cnn_lstm(Csp(10).variances)),
)
