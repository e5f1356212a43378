"""One amplifier's samples through the engine to the publisher, with the clock in mind."""

from collections.abc import Callable

from bci_online.arrays import Floats
from bci_online.engine import Engine
from bci_online.service.arrivals import Arrivals
from bci_online.service.journal import Change
from bci_online.service.publisher import Publisher

# Fitting a calibration takes a moment, and no command depends on it.
_CALIBRATION_GRACE = 2.0


class Session:
    """Lasts while an amplifier keeps its channels and rate, through any number of reconnections.

    It takes its time from the publisher's clock, so faults can be simulated faster than life.
    """

    def __init__(
        self,
        engine: Engine,
        publisher: Publisher,
        journal: Callable[[Change], None] = lambda change: None,
        start_time: float = 0.0,
    ) -> None:
        self.engine = engine
        self._publisher = publisher
        self._journal = journal
        self._start_time = start_time
        self._arrivals = Arrivals(engine.sfreq)
        self._idle_since: float | None = None
        self._loss_reported = False
        self.interruptions = 0

    @property
    def stream_time(self) -> float:
        return self._start_time + self.engine.received / self.engine.sfreq

    def change(self, kind: str, **details: object) -> None:
        """Do something to the engine, and note it for the recording."""
        change = Change.model_validate({"kind": kind, "sample": self.engine.received, **details})
        change.apply(self.engine)
        self._journal(change)

    def recalibrate(self) -> None:
        self.change("recalibrate")
        until = self._publisher.clock() + self._arrivals.patience
        self._publisher.show("calibrating", "Starting a new rest block.", until)

    def reconnected(self) -> None:
        self._arrivals, self._idle_since = Arrivals(self.engine.sfreq), None
        self._report_loss("The stream was lost")

    def feed(self, samples: Floats, stamps: Floats) -> None:
        """Take samples (n_times, n_channels) that have just arrived, with their LSL times."""
        engine, publisher, arrivals = self.engine, self._publisher, self._arrivals
        arrived = publisher.clock()
        publisher.decoder_busy = True
        on_time = self._check_timing(len(samples), arrived)
        if engine.paused != bool(publisher.paused):
            self.change("pause" if publisher.paused else "resume")
        deadline = arrived + arrivals.patience - arrivals.lag
        first = engine.received
        for decision in engine.push(samples):
            if not on_time:
                continue
            newest = decision.sample - first - 1
            if decision.state == "decoding":
                # The bound matters for a replay that runs faster than life.
                age = min(
                    arrivals.lag + (len(samples) - 1 - newest) / engine.sfreq, arrivals.oldest
                )
                stale_at = arrived + arrivals.patience - age
            else:
                stale_at = publisher.clock() + arrivals.patience + _CALIBRATION_GRACE
            publisher.publish(decision, self.stream_time, float(stamps[newest]), stale_at)
        self._idle_since = publisher.clock()
        publisher.decoder_busy = False
        if on_time and self._idle_since < deadline:
            publisher.expect_signal_by(deadline)

    def _check_timing(self, n_samples: int, now: float) -> bool:
        arrivals = self._arrivals
        waited = 0.0 if self._idle_since is None else now - self._idle_since
        was_silent = waited > arrivals.patience
        timing = arrivals.note(n_samples, now, waited)
        until = now + arrivals.patience
        if was_silent:
            self._report_loss(f"The signal stopped for {waited:.1f} s")
        if timing == "slow":
            reason = (
                f"Samples arrive at {arrivals.rate:.0f} Hz, not the nominal "
                f"{self.engine.sfreq:g} Hz"
            )
            self._report_loss(reason)
            self._publisher.show("bad_signal", f"{reason}. Check the amplifier's link.", until)
        elif timing == "catching up":
            self._publisher.show("no_signal", f"The signal is {arrivals.lag:.1f} s behind.", until)
        else:
            if timing == "lost samples" and not self._loss_reported:
                self._report_loss("Samples were lost")
            self._loss_reported = False
            return True
        return False

    def _report_loss(self, reason: str) -> None:
        self._loss_reported = True
        self.interruptions += 1
        self.change("interrupt", reason=reason)
