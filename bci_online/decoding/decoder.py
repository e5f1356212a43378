"""What the engine asks of a decoder, and which decoder serves which model."""

from typing import Protocol

from bci_online.arrays import Floats
from bci_online.decoding.model import Model
from bci_online.messages import Command
from bci_online.preprocessing.trace import Trace


class Decoder(Protocol):
    """One person's use of a model. Probabilities come in the order left, right, rest."""

    @property
    def lean(self) -> float:
        """Log-odds of imagery that the policy adds, from how the signal compares with rest."""

    def calibrate(self, rest: Trace) -> Floats:
        """Fit to the rest block, and return the probabilities (n_usable_steps, 3) over it."""

    def decide(self, window: Floats) -> Floats:
        """Probabilities (3,) for the next step's window (n_bands, n_channels, n_times).

        The window is a view that later samples overwrite.
        """

    def adapt(self, command: Command) -> None:
        """Learn from the window just decided. Runs once the decision has been published."""

    def interrupt(self) -> None:
        """Forget the recent past, because the next window does not follow the last."""


def make_decoder(model: Model) -> Decoder:
    """An uncalibrated decoder for the model."""
    if model.info.inputs == "covariance":
        from bci_online.decoding.covariance import CovarianceDecoder

        return CovarianceDecoder(model)
    from bci_online.decoding.windowed import WindowedDecoder

    return WindowedDecoder(model)
