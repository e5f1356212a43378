"""The service's sense of time, on a simulated clock."""

import numpy as np
import pytest

from bci_online.connection import parse_message
from bci_online.service.publisher import Publisher
from bci_online.service.session import Session
from tests.signals import SFREQ, WINDOW, at, new_engine, samples


class Rig:
    def __init__(self):
        self.now = 0.0
        self.sent = []
        self.signal = samples(60)
        self.position = 0
        self.publisher = Publisher(self._note, lambda: self.now)
        self.session = Session(new_engine(), self.publisher)

    def _note(self, text):
        self.sent.append((self.now, parse_message(text.encode())))

    def wait(self, seconds):
        end = self.now + seconds
        while (due := self.publisher.tick()) <= end:
            self.now = due
        self.now = end

    def deliver(self, seconds):
        indices = np.arange(self.position, self.position + at(seconds))
        self.position += len(indices)
        self.session.feed(self.signal[indices], (indices + 1) / SFREQ)

    def play(self, seconds, every=0.02, speed=1):
        for _ in range(round(seconds / every)):
            self.wait(every)
            self.deliver(every * speed)

    def since(self, time):
        return [(when, message) for when, message in self.sent if when >= time]

    def states_since(self, time):
        return {message.state for _, message in self.since(time)}

    @property
    def last(self):
        return self.sent[-1][1]


@pytest.fixture
def rig():
    rig = Rig()
    rig.play(12)
    assert rig.last.state == "decoding"
    return rig


def test_a_steady_stream_gives_each_decision_once(rig):
    times = [message.stream_time for _, message in rig.since(1)]
    np.testing.assert_allclose(np.diff(times), 0.08)
    assert rig.last.lsl_time == rig.last.stream_time


def test_every_state_has_ten_numbered_messages_a_second():
    rig = Rig()
    rig.wait(2)
    rig.play(12, every=0.1)
    rig.publisher.pause("Paused.")
    rig.play(2)
    rig.publisher.pause(None)
    rig.wait(2)
    rig.play(3, speed=0.4)
    assert len(rig.states_since(0)) == 6
    times = np.array([when for when, _ in rig.sent])
    assert (times[10:] - times[:-10]).max() <= 1
    assert [message.seq for _, message in rig.sent] == list(range(len(times)))


def test_silence_is_reported_within_300_ms_and_needs_no_new_calibration(rig):
    rig.wait(5)
    assert rig.states_since(12.3) == {"no_signal"}
    rig.play(WINDOW)
    assert "decoding" not in rig.states_since(12.3)
    rig.play(1)
    assert rig.last.state == "decoding"
    assert "calibrating" not in rig.states_since(12)


def test_a_source_of_bursts_gets_more_patience():
    rig = Rig()
    rig.play(20, every=0.5)
    assert rig.states_since(12) == {"decoding"}
    rig.wait(2)
    assert rig.states_since(21.6) == {"no_signal"}


def test_a_few_hiccups_do_not_slow_the_alarm(rig):
    for _ in range(4):
        rig.play(0.2, every=0.2)
        rig.play(1)
    assert rig.states_since(12) == {"decoding"}
    rig.wait(0.3)
    assert rig.last.state == "no_signal"


@pytest.mark.parametrize("pieces", [1, 10, 250])
@pytest.mark.parametrize("frozen", [False, True], ids=["source stalled", "we were stopped"])
def test_no_command_comes_from_a_backlog(rig, pieces, frozen):
    if frozen:
        rig.now += 5
    else:
        rig.wait(5)
    for _ in range(pieces):
        rig.deliver(5 / pieces)
        rig.wait(1e-4)
    rig.play(3)
    ages = [when - m.lsl_time for when, m in rig.since(12.3) if m.state == "decoding"]
    assert ages
    assert max(ages) < 0.3


def test_half_the_samples_are_bad_signal_with_both_rates(rig):
    rig.play(4, every=0.04, speed=0.5)
    assert rig.states_since(12.7) == {"bad_signal"}
    assert "125 Hz, not the nominal 250 Hz" in rig.last.reason
    rig.play(4)
    assert rig.last.state == "decoding"


@pytest.mark.parametrize("speed", [0.96, 1.04, 8])
def test_a_clock_that_is_a_little_off_or_fast_is_normal(rig, speed):
    for _ in range(50):
        rig.wait(0.02 / speed)
        rig.deliver(0.02)
    rig.play(20 / speed, every=0.1, speed=speed)
    assert rig.states_since(12) == {"decoding"}


def test_a_hung_decoder_loses_its_heartbeat(rig):
    decoder = rig.session.engine._back_end.decoder
    decide = decoder.decide
    decoder.decide = lambda window: rig.wait(3) or decide(window)
    rig.play(0.08)
    assert rig.states_since(12.4) == {"no_signal"}
    assert "decoder" in rig.last.reason


def test_nothing_follows_the_last_message(rig):
    rig.publisher.close("Stopped.")
    rig.play(1)
    assert (rig.last.state, rig.last.reason) == ("no_signal", "Stopped.")
