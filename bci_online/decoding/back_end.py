"""A calibrated decoder with its command policy: windows in, commands out."""

import math

import numpy as np

from bci_online.arrays import Floats, Ints
from bci_online.decoding.decoder import make_decoder
from bci_online.decoding.model import Model
from bci_online.decoding.policy import Policy
from bci_online.errors import UserError
from bci_online.messages import COMMANDS, DEFAULT_FALSE_RATE, Command
from bci_online.preprocessing.trace import Trace


class BackEnd:
    def __init__(self, model: Model, rest: Trace, false_rate: float = DEFAULT_FALSE_RATE) -> None:
        self.decoder = make_decoder(model)
        self.policy = Policy(model, false_rate)
        self.policy.calibrate(self.decoder.calibrate(rest))
        self.interrupt()

    def decide(self, window: Floats) -> tuple[Command, Floats]:
        """The command and the probabilities (3,). Follow it with `decoder.adapt(command)`."""
        probabilities = self.decoder.decide(window)
        if not math.isclose(sum(probabilities.tolist()), 1, abs_tol=1e-3):
            raise UserError(
                f"The model gave {probabilities}, which are not probabilities. Train it again."
            )
        return self.policy.update(probabilities, self.decoder.lean), probabilities

    def interrupt(self) -> None:
        self.decoder.interrupt()
        self.policy.reset()

    def run(self, trace: Trace) -> tuple[Floats, Ints]:
        """Step through a trace as the engine would.

        Returns probabilities (n_steps, 3), NaN without a decision, and indices into `COMMANDS`.
        """
        probabilities = np.full((len(trace.usable), 3), np.nan)
        commands = np.full(len(trace.usable), COMMANDS.index("rest"))
        for step, usable in enumerate(trace.usable):
            if usable:
                command, probabilities[step] = self.decide(trace.window(step))
                commands[step] = COMMANDS.index(command)
                self.decoder.adapt(command)
            else:
                self.interrupt()
        return probabilities, commands
