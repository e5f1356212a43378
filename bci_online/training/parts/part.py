"""A part learns from examples and returns a transform. Parts chain."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from bci_online.arrays import Bools, Floats, Ints


@dataclass(frozen=True)
class Examples:
    inputs: Floats
    """(n_examples, ...)"""
    labels: Ints
    """(n_examples,) positions in `classes`."""
    trials: Ints
    """(n_examples,) the trial that each was cut from. No split may part a trial."""
    classes: tuple[str, ...]
    seed: int = 0
    schedule: float = 1.0

    def subset(self, keep: Bools) -> "Examples":
        if keep.all():
            return self
        return replace(
            self, inputs=self.inputs[keep], labels=self.labels[keep], trials=self.trials[keep]
        )

    def contrast(self, first: int, second: int | None = None) -> "Examples":
        """One class (label 0) against another, or against all others (label 1)."""
        chosen, other = self, "others"
        if second is not None:
            chosen = self.subset((self.labels == first) | (self.labels == second))
            other = self.classes[second]
        labels = (chosen.labels != first).astype(int)
        return replace(chosen, labels=labels, classes=(self.classes[first], other))


Transform = Callable[[Floats], Floats]
"""Works on a batch, with only the operations that `training.export.Symbol` can record."""

Part = Callable[[Examples], Transform]


def fixed(transform: Transform) -> Part:
    """A part with nothing to learn."""
    return lambda _: transform


def chain(*parts: Part) -> Part:
    """Each part learns from the output of the one before."""

    def fit(examples: Examples) -> Transform:
        transforms = []
        for part in parts[:-1]:
            transforms.append(part(examples))
            examples = replace(examples, inputs=transforms[-1](examples.inputs))
        transforms.append(parts[-1](examples))

        def apply(inputs: Floats) -> Floats:
            for transform in transforms:
                inputs = transform(inputs)
            return inputs

        return apply

    return fit
