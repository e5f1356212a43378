"""A neural network as a part. Nothing imports torch until one is trained."""

from dataclasses import dataclass
from importlib.util import find_spec
from typing import Literal

from bci_online.errors import UserError
from bci_online.training.parts.part import Examples, Transform


@dataclass(frozen=True)
class Network:
    """A part that gives probabilities. `Examples.schedule` multiplies `epochs` and `patience`."""

    architecture: str
    """A function in `training.networks.architectures`."""
    optimiser: Literal["adam", "sgd"] = "adam"
    learning_rate: float = 0.003
    weight_decay: float = 0.0
    epochs: int = 100
    patience: int = 15
    """Epochs without a better validation loss after which a stage ends."""
    stages: tuple[tuple[float, int], ...] = ((1.0, 32),)
    """Each stage's factor on the learning rate, and its batch size."""

    def __call__(self, examples: Examples) -> Transform:
        if find_spec("torch") is None:
            raise UserError(
                "This method trains a neural network, which needs PyTorch (serving does not)."
                " Install it with `pip install torch`, or choose another method."
            )
        from bci_online.training.networks.fitting import fit_network

        return fit_network(self, examples)
