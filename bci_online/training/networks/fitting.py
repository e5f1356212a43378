"""The training loop that every network shares."""

import copy
import math

import numpy as np
import torch
from torch import nn

from bci_online.arrays import Bools, Floats
from bci_online.training.export import Symbol
from bci_online.training.networks import architectures
from bci_online.training.networks.conversion import convert
from bci_online.training.parts.classifiers import softmax
from bci_online.training.parts.network import Network
from bci_online.training.parts.part import Examples, Transform

_VALIDATION_SHARE = 0.2
_LEAST_PATIENCE = 2


def fit_network(settings: Network, examples: Examples) -> Transform:
    """Train, and keep the weights that did best on trials held out for validation."""
    with torch.random.fork_rng():
        torch.manual_seed(examples.seed)
        network = _build(settings.architecture, examples)
        _train(network, settings, examples)

    def apply(inputs: Floats | Symbol) -> Floats:
        if isinstance(inputs, Symbol):
            return softmax(convert(network, inputs))
        return softmax(_scores(network, _tensor(inputs)).numpy())

    return apply


def _build(architecture: str, examples: Examples) -> nn.Sequential:
    network = nn.Sequential(*getattr(architectures, architecture)(*examples.inputs.shape[1:]))
    n_features = _scores(network, _tensor(examples.inputs[:1])).shape[1]
    network.append(nn.Linear(n_features, len(examples.classes)))
    # Small convolutions are a quarter faster in this layout.
    return network.to(memory_format=torch.channels_last)  # type: ignore[call-overload]


def _train(network: nn.Sequential, settings: Network, examples: Examples) -> None:
    rng = np.random.default_rng(examples.seed)
    held_out = _validation_trials(examples, rng)
    inputs, labels = _tensor(examples.inputs), torch.from_numpy(examples.labels).long()
    validation = inputs[torch.from_numpy(held_out)], labels[torch.from_numpy(held_out)]
    class_weights = 1 / torch.bincount(validation[1]).float()
    members = [
        np.flatnonzero(~held_out & (examples.labels == i)) for i in range(len(class_weights))
    ]
    n_each = min(map(len, members))
    optimiser = _optimiser(network, settings)
    patience = max(_LEAST_PATIENCE, round(settings.patience * examples.schedule))
    best_loss, best_state = math.inf, copy.deepcopy(network.state_dict())
    stage = waited = 0
    for _ in range(math.ceil(settings.epochs * examples.schedule)):
        factor, batch_size = settings.stages[stage]
        optimiser.param_groups[0]["lr"] = settings.learning_rate * factor
        # Each epoch draws the classes in equal numbers, and in batches of near equal size.
        drawn = np.concatenate([rng.choice(group, n_each, replace=False) for group in members])
        network.train()
        for batch in np.array_split(rng.permutation(drawn), math.ceil(len(drawn) / batch_size)):
            optimiser.zero_grad()
            nn.functional.cross_entropy(network(inputs[batch]), labels[batch]).backward()
            optimiser.step()
        scores = _scores(network, validation[0])
        loss = float(nn.functional.cross_entropy(scores, validation[1], class_weights))
        if loss < best_loss:
            best_loss, best_state, waited = loss, copy.deepcopy(network.state_dict()), 0
        elif (waited := waited + 1) >= patience:
            stage, waited = stage + 1, 0
            if stage == len(settings.stages):
                break
    network.load_state_dict(best_state)


def _optimiser(network: nn.Module, settings: Network) -> torch.optim.Optimizer:
    weights, decay = network.parameters(), settings.weight_decay
    if settings.optimiser == "sgd":
        return torch.optim.SGD(weights, momentum=0.9, weight_decay=decay, foreach=True)
    return torch.optim.Adam(weights, weight_decay=decay, foreach=True)


def _validation_trials(examples: Examples, rng: np.random.Generator) -> Bools:
    chosen = []
    for label in range(len(examples.classes)):
        trials = rng.permutation(np.unique(examples.trials[examples.labels == label]))
        chosen.append(trials[: math.ceil(_VALIDATION_SHARE * len(trials))])
    return np.isin(examples.trials, np.concatenate(chosen))


def _scores(network: nn.Module, inputs: torch.Tensor) -> torch.Tensor:
    network.eval()
    with torch.no_grad():
        return torch.cat([network(batch) for batch in inputs.split(128)])


def _tensor(inputs: Floats) -> torch.Tensor:
    return torch.from_numpy(np.ascontiguousarray(inputs, np.float32))
