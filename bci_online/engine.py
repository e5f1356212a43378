"""Samples in, decisions out. It has no clock, thread or socket, and never looks ahead."""

import logging
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from bci_online.acquisition.channels import clean, listed
from bci_online.acquisition.source import MAX_SFREQ, MIN_SFREQ
from bci_online.acquisition.units import scale_correction, unit_notice
from bci_online.arrays import Floats
from bci_online.decoding.back_end import BackEnd
from bci_online.decoding.calibration import Calibration
from bci_online.decoding.decoder import Decoder, make_decoder
from bci_online.decoding.model import Model
from bci_online.errors import UserError
from bci_online.messages import (
    DEFAULT_FALSE_RATE,
    DEFAULT_REST_SECONDS,
    Command,
    RestProgress,
    State,
)
from bci_online.preprocessing.front_end import FrontEnd, Step, steps_to_fill
from bci_online.preprocessing.offline import trace_rest
from bci_online.preprocessing.quality import Fault
from bci_online.preprocessing.rest_block import RestBlock
from bci_online.preprocessing.spec import STEPS_PER_SECOND
from bci_online.preprocessing.steps import Stepper
from bci_online.preprocessing.trace import Trace

log = logging.getLogger(__name__)

ModelChooser = Callable[[Sequence[str]], Model]
"""The model for some usable channels. Raises UserError when there is none."""

_LEAST_USABLE_SHARE = 0.4
_FIRST_LOOK_STEP = round(3 * STEPS_PER_SECOND)
_DEAD_SHARE = 0.8
_UNRELIABLE_SHARE = 0.15


class Decision(NamedTuple):
    state: State
    reason: str | None = None
    command: Command = "rest"
    probabilities: Floats | None = None
    sample: int = 0
    """Samples received, up to the newest one used."""


class Engine:
    """Calibrates on the first `rest_seconds` of signal, or on a saved calibration, then decodes."""

    def __init__(
        self,
        channels: Sequence[str],
        sfreq: float,
        choose_model: ModelChooser,
        rest_seconds: float = DEFAULT_REST_SECONDS,
        false_rate: float = DEFAULT_FALSE_RATE,
        calibration: Calibration | None = None,
        microvolts_per_unit: float = 1.0,
    ) -> None:
        if not MIN_SFREQ <= sfreq <= MAX_SFREQ:
            raise UserError(
                f"The signal is sampled at {sfreq:g} Hz. Decoding needs a rate between "
                f"{MIN_SFREQ} and {MAX_SFREQ} Hz."
            )
        self.channels = tuple(map(clean, channels))
        self.sfreq = sfreq
        self.paused = False
        self.fault: Fault | None = None
        """The latest fault, until a clean window has followed it."""
        self.dropped: tuple[str, ...] = ()
        self.calibration: Calibration | None = None
        self._choose_model = choose_model
        self._personal_model: Model | None = None
        self._rest_steps = int(round(rest_seconds * STEPS_PER_SECOND, 6))
        self._false_rate = false_rate
        self._microvolts_per_unit = microvolts_per_unit
        self._stepper = Stepper(sfreq, len(channels))
        self._known_fault: Fault | None = None
        self._back_end: BackEnd | None = None
        if calibration is None:
            self.recalibrate()
        else:
            self._restore(calibration)

    @property
    def received(self) -> int:
        return self._stepper.received

    @property
    def rest_progress(self) -> RestProgress | None:
        if self._back_end:
            return None
        return RestProgress(
            elapsed=self._steps_rested / STEPS_PER_SECOND, total=self._rest_steps / STEPS_PER_SECOND
        )

    def push(self, samples: Floats) -> Iterator[Decision]:
        """Take (n_times, n_channels), and yield a decision for each step that they complete.

        Exhaust the iterator: slow work is left until after each decision has been handed over.
        """
        for recent, n_new in self._stepper.cut(samples):
            if self._microvolts_per_unit != 1:
                recent = recent * self._microvolts_per_unit
            step = self._front_end.step(recent, n_new, self._known_fault)
            self._known_fault = None
            self.fault = None if step.usable else step.fault or self.fault
            if self._back_end is None:
                self._steps_rested += 1
                yield self._resting(step)
                self._gather_rest(step)
            elif self.paused or not step.usable:
                self._back_end.interrupt()
                yield self._idle(step)
            else:
                command, probabilities = self._back_end.decide(self._front_end.window())
                yield Decision("decoding", None, command, probabilities, self.received)
                self._adapt(self._back_end.decoder, command)

    def interrupt(self, reason: str) -> None:
        """Report a fault that the samples do not show, such as a gap. No window will span it."""
        self._known_fault = Fault(reason)

    def recalibrate(self) -> None:
        """Start a new rest block, giving every channel another chance."""
        self._use(self.channels)
        self.dropped = ()
        self._back_end = None
        self._steps_rested = 0
        self._last_failure = ""

    def set_false_rate(self, false_rate: float) -> None:
        self._false_rate = false_rate
        if self._back_end:
            self._back_end.policy.false_rate = false_rate

    def personalise(self, model: Model) -> None:
        """Prefer this model from now on. It takes over at once if it needs the same windows."""
        self._personal_model = model
        if model.info.signal == self.model.info.signal:
            if self._back_end:
                self._back_end = BackEnd(model, self._rest_trace, self._false_rate)
            self.model: Model = model

    def _adapt(self, decoder: Decoder, command: Command) -> None:
        could_command = decoder.lean > -math.inf
        decoder.adapt(command)
        if could_command and decoder.lean == -math.inf:
            log.warning("Alpha has risen, as with closed eyes. The command is rest until it falls.")

    def _use(self, channels: Sequence[str]) -> None:
        """Begin afresh with the model for these channels. Changes nothing if there is none."""
        model = self._personal_model
        if model is None or not set(model.info.signal.channels) <= set(channels):
            model = self._choose_model(channels)
        usable = [name if name in channels else f"{name} (unusable)" for name in self.channels]
        front_end = FrontEnd(model.info.signal, usable, self.sfreq, self._stepper.step_start)
        make_decoder(model)  # A model that cannot be served should fail before the rest block.
        self.model, self._front_end, self._rest = model, front_end, RestBlock(front_end)
        log.info("Model: %s, on %s.", model.info.name, listed(model.info.signal.channels, 64))
        for caution in model.info.cautions:
            log.warning("Caution: %s", caution)

    def _restore(self, calibration: Calibration) -> None:
        missing = [name for name in calibration.channels if name not in self.channels]
        if missing or calibration.sfreq != self.sfreq:
            raise UserError(
                f"The calibration is for {listed(calibration.channels)} at {calibration.sfreq:g} "
                f"Hz, but the signal has {listed(self.channels)} at {self.sfreq:g} Hz. Leave out "
                "--calibration to make a new one."
            )
        self._use(calibration.channels)
        rest, self._front_end.limits = trace_rest(self.model.info.signal, calibration)
        if not rest.usable.any():
            raise UserError("The calibration holds no usable signal. Make a new one.")
        self._calibrate(rest, calibration)

    def _gather_rest(self, step: Step) -> None:
        self._rest.add(step)
        if self._rest.n_steps == _FIRST_LOOK_STEP:
            correction = scale_correction(self._rest.samples(), self.sfreq)
            if notice := unit_notice(self._microvolts_per_unit, correction):
                log.warning("%s Decisions do not depend on it.", notice)
            dead = {*self._rest.faulty_channels(_DEAD_SHARE), *self._rest.faint_channels()}
            if self._drop(sorted(dead)):
                if 2 * self._steps_rested > self._rest_steps:
                    self._steps_rested = 0
                return
        if self._steps_rested >= self._rest_steps:
            self._finish_rest()

    def _finish_rest(self) -> None:
        spec = self.model.info.signal
        rest = self._rest.finish()
        share = rest.usable.sum() / max(1, self._rest.n_steps - steps_to_fill(spec) + 1)
        if share >= _LEAST_USABLE_SHARE:
            self._calibrate(rest, Calibration(spec.channels, self.sfreq, self._rest.samples()))
            log.info("Calibrated: %.0f %% of the rest block was usable.", 100 * share)
            return
        failure = (
            f"Only {100 * share:.0f} % of the last rest block was usable "
            f"({self._rest.commonest_fault()})"
        )
        self._last_failure = f" {failure}, so it started again."
        log.warning("%s. Starting again: sit still, and check the electrodes.", failure)
        self._steps_rested = 0
        if not self._drop(self._rest.faulty_channels(_UNRELIABLE_SHARE)):
            self._rest = RestBlock(self._front_end)

    def _calibrate(self, rest: Trace, calibration: Calibration) -> None:
        self._rest_trace = rest
        self._back_end = BackEnd(self.model, rest, self._false_rate)
        self._rest = RestBlock(self._front_end)
        self.calibration = calibration

    def _drop(self, faulty: Sequence[str]) -> bool:
        """Go on without a few channels, if some model can. Many at once are no electrode fault."""
        if not faulty or 3 * len(faulty) > len(self.model.info.signal.channels):
            return False
        dropped = (*self.dropped, *faulty)
        try:
            self._use([name for name in self.channels if name not in dropped])
        except UserError:
            log.warning("No model can do without %s. Check the contact.", listed(faulty))
            return False
        self.dropped, self.fault = dropped, None
        log.warning("Going on without %s, which gave no usable signal.", listed(faulty))
        return True

    def _resting(self, step: Step) -> Decision:
        done, total = self._steps_rested / STEPS_PER_SECOND, self._rest_steps / STEPS_PER_SECOND
        progress = f"Rest block: {int(done)} of {total:.0f} s."
        if step.fault:
            return Decision("bad_signal", f"{step.fault.reason}. {progress}", sample=self.received)
        reason = f"{progress} Sit still with open eyes.{self._last_failure}"
        return Decision("calibrating", reason, sample=self.received)

    def _idle(self, step: Step) -> Decision:
        if step.fault:
            remedy = (
                " If it lasts, check the contact or recalibrate." if step.fault.channels else ""
            )
            return Decision("bad_signal", f"{step.fault.reason}.{remedy}", sample=self.received)
        if self.fault:
            reason = f"Waiting for a clean window after: {self.fault.reason}."
            return Decision("bad_signal", reason, sample=self.received)
        if self.paused:
            return Decision("paused", "Paused.", sample=self.received)
        return Decision("waiting", "Filling the first window.", sample=self.received)
