"""The live loop: finds the amplifier, feeds the session, and finds it again when it is lost."""

import gc
import logging
import math
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from bci_online.acquisition.inlet import Amplifier, connect
from bci_online.acquisition.source import NoStream, SourceOptions, StreamLost
from bci_online.arrays import Floats
from bci_online.decoding.calibration import Calibration
from bci_online.decoding.model import Model
from bci_online.decoding.shipped import choose_model
from bci_online.errors import UserError
from bci_online.messages import StreamStatus
from bci_online.service.cued_run import CuedRun
from bci_online.service.journal import Choice, Entry, Start
from bci_online.service.publisher import Publisher
from bci_online.service.recorder import Recorder
from bci_online.service.session import Session
from bci_online.service.settings import Settings

log = logging.getLogger(__name__)

_PULL_SECONDS = 0.2
_SEARCH_AFTER_SILENCE = 2.0


class LiveLoop:
    def __init__(self, settings: Settings, publisher: Publisher) -> None:
        self.lock = threading.Lock()
        """Held while the engine works. Other threads take it to change the engine."""
        self.session: Session | None = None
        self.stream: StreamStatus | None = None
        """The amplifier, while one is connected."""
        self.cued_run: CuedRun | None = None
        self.recorder: Recorder | None = None
        self.false_rate = settings.false_rate
        self._settings, self._publisher = settings, publisher
        self._source = SourceOptions(
            settings.stream, settings.channels, settings.preset, settings.unit
        )
        self._model = Model.load(settings.model) if settings.model else None
        self._calibration = Calibration.load(settings.calibration) if settings.calibration else None
        self._saved: Calibration | None = None
        self._layout: object = None
        self._complaint = ""
        self._has_had_signal = False

    def run(self, stop: threading.Event) -> None:
        """Until `stop`. A refusal ends it only before the first sample; later it is waited out."""
        wait = self._settings.wait
        give_up_at = time.monotonic() + (math.inf if wait is None else wait)
        amplifier: Amplifier | None = None
        while not stop.is_set():
            try:
                amplifier = amplifier or self._connect()
                self._adopt(amplifier)
            except UserError as error:
                amplifier = None
                is_final = not isinstance(error, NoStream) or time.monotonic() >= give_up_at
                if is_final and not self._has_had_signal:
                    raise
                self._complain(str(error))
                stop.wait(0.05 if isinstance(error, NoStream) else 1.0)
            else:
                with amplifier:
                    amplifier = self._follow(amplifier, stop)
            with self.lock:
                self._tend()

    def _connect(self, other_than: str = "") -> Amplifier:
        return connect(self._source, 0, own_model=self._model is not None, other_than=other_than)

    def _show_absence(self, reason: str) -> None:
        self._publisher.show("no_signal" if self._has_had_signal else "waiting", reason)

    def _complain(self, reason: str) -> None:
        self._show_absence(reason)
        if reason != self._complaint:
            self._complaint = reason
            log.info("%s Waiting.", reason)

    def _adopt(self, amplifier: Amplifier) -> None:
        stream = amplifier.status
        layout = (stream.model_copy(update={"uid": ""}), amplifier.labels)
        log.info(
            "Connected to %s: %d EEG channels at %g Hz.",
            stream.name,
            len(stream.channels),
            stream.sfreq,
        )
        with self.lock:
            if self.session and layout == self._layout:
                self.session.reconnected()
            else:
                for notice in amplifier.notices:
                    log.warning("%s", notice)
                self._start_session(amplifier)
            self.stream, self._layout, self._complaint = stream, layout, ""
        if self.recorder:
            self.recorder.follow_markers(stream.name)
        self._show_absence(f"Connected to {stream.name}; waiting for samples.")

    def _start_session(self, amplifier: Amplifier) -> None:
        saved = None if self._has_had_signal else self._calibration
        start = Start(
            stream=amplifier.status,
            rest_seconds=self._settings.rest_seconds,
            false_rate=self.false_rate,
            calibration=saved.to_bytes() if saved else None,
        )
        engine = start.engine(self._choose_model)
        if self._has_had_signal:
            log.warning("The amplifier's channels or rate have changed. Calibrating again.")
        if self.cued_run and self.cued_run.active:
            self.cued_run.fail("The amplifier's channels or rate changed.")
        start_time = self.session.stream_time if self.session else 0.0
        self.session = Session(engine, self._publisher, self._note, start_time)
        if self.recorder:
            self.recorder.begin(start, amplifier.labels)

    def _choose_model(self, channels: Sequence[str]) -> Model:
        model = self._model or choose_model(channels)
        if self.recorder:
            self._note(Choice(channels=tuple(channels), model=model.to_bytes()))
        return model

    def _note(self, entry: Entry) -> None:
        if self.recorder:
            self.recorder.note(entry)

    def _follow(self, amplifier: Amplifier, stop: threading.Event) -> Amplifier | None:
        """Until the stream ends. Returns its successor, if one sent while it was silent."""
        stream = amplifier.status
        columns = np.array(stream.columns) if len(stream.columns) < len(amplifier.labels) else None
        silence = 0.0
        # What exists by now lives as long as we do, and walking it would stall a decision.
        gc.freeze()
        try:
            while not stop.is_set():
                samples, stamps = amplifier.pull(_PULL_SECONDS)
                with self.lock:
                    if len(samples):
                        self._feed(samples if columns is None else samples.take(columns, 1), stamps)
                        if self.recorder:
                            self.recorder.samples(samples, stamps)
                    self._tend()
                silence = 0.0 if len(samples) else silence + _PULL_SECONDS
                if silence >= _SEARCH_AFTER_SILENCE:
                    silence = 0.0
                    with suppress(UserError):
                        return self._connect(other_than=stream.uid)
        except StreamLost as lost:
            self._complain(str(lost))
        finally:
            self.stream = None
        return None

    def _feed(self, samples: Floats, stamps: Floats) -> None:
        assert self.session and self.stream
        self.session.feed(samples, stamps)
        if self.cued_run:
            self.cued_run.feed(samples, self.stream.microvolts_per_unit)
        if not self._has_had_signal:
            self._has_had_signal = True
            # Should this amplifier vanish, the machine must not start obeying a neighbour's.
            self._source = replace(self._source, stream=self.stream.name)

    def _tend(self) -> None:
        if self.cued_run:
            self.cued_run.conclude()
        path = self._settings.save_calibration
        calibration = self.session.engine.calibration if self.session else None
        if path and calibration and calibration is not self._saved:
            self._saved = calibration
            threading.Thread(target=_save, args=(calibration, path), daemon=False).start()


def _save(calibration: Calibration, path: Path) -> None:
    try:
        calibration.save(path)
        log.info("The calibration is saved in %s.", path)
    except UserError as error:
        log.error("%s Decoding goes on.", error)
