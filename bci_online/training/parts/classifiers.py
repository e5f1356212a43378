"""Parts from features (n, n_features) to probabilities (n, n_classes).

Classes weigh alike, because pauses outnumber the trials of each task.
"""

from typing import Literal

import numpy as np
from scipy.optimize import minimize_scalar
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.naive_bayes import GaussianNB
from sklearn.svm import SVC

from bci_online.arrays import Floats
from bci_online.errors import UserError
from bci_online.training.parts.part import Examples, Part, Transform

Kernel = Literal["linear", "rbf"]
_AS_TWO_SCORES = np.array([[0.0, 1.0]])


def softmax(scores: Floats) -> Floats:
    odds = np.exp(scores - scores.max(-1, keepdims=True))
    return odds / odds.sum(-1, keepdims=True)


def lda(examples: Examples) -> Transform:
    groups = (examples.inputs[examples.labels == i] for i in range(len(examples.classes)))
    if not any(np.ptp(group, axis=0).any() for group in groups):
        raise UserError("The features are the same in every trial. Use more channels or trials.")
    fitted = LinearDiscriminantAnalysis(priors=_equal_priors(examples))
    fitted.fit(examples.inputs.astype(float), examples.labels)
    weights, bias = fitted.coef_.T, fitted.intercept_
    if len(examples.classes) == 2:
        weights, bias = weights * _AS_TWO_SCORES, bias * _AS_TWO_SCORES
    return lambda features: softmax(features @ weights + bias)


def naive_bayes(examples: Examples) -> Transform:
    fitted = GaussianNB(priors=_equal_priors(examples)).fit(examples.inputs, examples.labels)
    means, variances = fitted.theta_, fitted.var_

    def apply(features: Floats) -> Floats:
        offsets = features.reshape(-1, 1, features.shape[1]) - means
        return softmax(-0.5 * (offsets * offsets / variances + np.log(variances)).sum(-1))

    return apply


def svm(kernel: Kernel) -> Part:
    """For two classes, with C = 1 and gamma = 1 / n_features."""

    def fit(examples: Examples) -> Transform:
        margin = _svm_margin(examples, kernel)
        slope = _held_out_slope(examples, kernel)
        return lambda features: softmax(margin(features) * (slope * _AS_TWO_SCORES))

    return fit


def _svm_margin(examples: Examples, kernel: Kernel) -> Transform:
    """The decision function, (n, 1), which is positive for label 1."""
    gamma = 1 / examples.inputs.shape[1]
    fitted = SVC(kernel=kernel, gamma=gamma, class_weight="balanced")
    fitted.fit(examples.inputs, examples.labels)
    if kernel == "linear":
        return lambda features: features @ fitted.coef_.T + fitted.intercept_
    vectors = fitted.support_vectors_.T

    def margin(features: Floats) -> Floats:
        lengths = (features * features).sum(-1, keepdims=True) + (vectors * vectors).sum(0)
        similarities = np.exp(gamma * (2 * (features @ vectors) - lengths))
        return similarities @ fitted.dual_coef_.T + fitted.intercept_

    return margin


def _held_out_slope(examples: Examples, kernel: Kernel) -> float:
    """Platt's log odds for each unit of margin, with no offset, so that no verdict changes."""
    early = np.zeros(len(examples.labels), bool)
    for label in (0, 1):
        members = examples.labels == label
        trials = np.unique(examples.trials[members])
        early |= members & (examples.trials < trials[len(trials) // 2])
    margins = np.empty(len(early))
    for half in (early, ~early):
        margins[~half] = _svm_margin(examples.subset(half), kernel)(examples.inputs[~half])[:, 0]
    agreement = np.where(examples.labels == 1, margins, -margins)
    weights = 1 / np.bincount(examples.labels)[examples.labels]
    return minimize_scalar(
        lambda slope: weights @ np.logaddexp(0, -slope * agreement), bounds=(0.05, 5)
    ).x


def _equal_priors(examples: Examples) -> Floats:
    return np.full(len(examples.classes), 1 / len(examples.classes))
