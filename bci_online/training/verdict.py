"""Whether a personal model is better, and whether the person has control."""

from bci_online.messages import Verdict
from bci_online.training.chance import chance_bound
from bci_online.training.default.fit import Fit, FittedScore

USABLE_ACCURACY = 0.7
"""Under this, even a true signal gives too many wrong commands to steer with."""
_MARGIN = 2.0
"""Of log-likelihood: one for each gain, which is fitted on the held-out trials themselves."""


def validates_better(after: Fit, before: Fit) -> bool:
    """Above chance, right no less often, and with clearly better probabilities."""
    side = after.side
    if side.accuracy <= chance_bound(len(side.targets)) or side.accuracy < before.side.accuracy:
        return False
    gain = before.side.loss - side.loss
    if after.task and before.task and len(after.task.targets):
        gain += before.task.loss - after.task.loss
    return gain > _MARGIN


def judge(kept: FittedScore, other: FittedScore | None, *, improved: bool) -> Verdict:
    """On the model that is kept. `other` is the one that it was compared with."""
    trials, accuracy = len(kept.targets), kept.accuracy
    bound = chance_bound(trials)
    has_control = accuracy > bound and accuracy >= USABLE_ACCURACY
    figures = (
        f"left and right were told apart in {100 * accuracy:.0f} % of {trials} held-out trials,"
        f" where guessing reaches up to {100 * bound:.0f} %"
    )
    if has_control:
        summary = f"Usable control: {figures}."
    elif accuracy > bound:
        summary = (
            f"No usable control yet: {figures}. That is a real signal, but steering needs"
            f" {100 * USABLE_ACCURACY:.0f} %. Do not drive a device."
        )
    else:
        advice = (
            "So few trials cannot tell: run more."
            if accuracy >= USABLE_ACCURACY
            else "Check the electrodes near C3 and C4, and practise feeling the hand move."
        )
        summary = f"No usable control: {figures}. Do not drive a device. {advice}"
    if other and improved:
        summary += f" The personal model is kept; the one before had {100 * other.accuracy:.0f} %."
    elif other:
        summary += " A personal model did not validate better, so the model is unchanged."
    return Verdict(
        trials=trials,
        accuracy=accuracy,
        chance_bound=bound,
        has_control=has_control,
        improved=improved,
        summary=summary,
    )
