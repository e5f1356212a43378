"""The default decoder: band covariances, seen from the person's rest, to probabilities."""

import math

import numpy as np

from bci_online.arrays import Floats
from bci_online.decoding.evidence import Evidence
from bci_online.decoding.features import covariances
from bci_online.decoding.hold import Hold
from bci_online.decoding.model import Model
from bci_online.decoding.parameters import Parameters
from bci_online.decoding.readout import TASK, Readout, read_filters
from bci_online.decoding.reference import (
    STEPS_PER_UPDATE,
    Reference,
    rest_covariances,
    robust_mean,
)
from bci_online.messages import Command
from bci_online.preprocessing.trace import Trace


class CovarianceDecoder:
    def __init__(self, model: Model) -> None:
        self._model, self._filters = model, read_filters(model)
        self._parameters = Parameters.of(model.info)
        self._adapts = self._parameters.fixed_reference is None
        self._evidence = Evidence(self._parameters, None)
        self._hold = Hold()
        self._steps = 0

    @property
    def lean(self) -> float:
        # The alpha of closed eyes is seldom even, and its side would pass for a hand's.
        return -math.inf if self._hold.eyes_closed else self._evidence.lean

    def calibrate(self, rest: Trace) -> Floats:
        windows, averaged = rest_covariances(rest), rest.spec.reference == "average"
        if self._adapts:
            start = robust_mean(windows, averaged)
        else:
            start = np.array(self._parameters.fixed_reference)
        self._reference = Reference(start, averaged)
        self._anchor = self._readout = Readout(self._model, self._filters, self._reference.tangent)
        scores = self._anchor(windows)
        replay, self._evidence = (
            Evidence(self._parameters, scores if self._adapts else None) for _ in range(2)
        )
        return np.array([replay.weigh(task, side) for task, side in scores.tolist()])

    def decide(self, window: Floats) -> Floats:
        self._covariance = covariances(window)
        return np.array(self._evidence.weigh(*self._readout.one(self._covariance)))

    def adapt(self, command: Command) -> None:
        if not self._adapts:
            return
        if not self._hold.active:
            self._evidence.follow()
        self._steps += 1
        if self._steps % STEPS_PER_UPDATE:
            return
        power = self._reference.power(self._covariance)
        self._hold.update(command, alpha=float(power[0] / max(power[-1], 1)))
        if not self._hold.active:
            self._evidence.anchor(self._anchor.one(self._covariance)[TASK])
            self._reference.follow(self._covariance)
            if self._readout.tangent is not self._reference.tangent:
                self._readout = Readout(self._model, self._filters, self._reference.tangent)

    def interrupt(self) -> None:
        self._evidence.forget()
