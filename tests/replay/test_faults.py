import math

import numpy as np
import pytest

from bci_online.errors import UserError
from bci_online.replay.faults import Fault, Injector
from bci_online.replay.packets import cut
from tests.replay.recordings import ramp

CLEAN = ramp().samples()


def play(*texts):
    """Each sample that is sent, and how late."""
    recording = ramp()
    packets = list(Injector(recording, map(Fault.parse, texts))(cut(recording, 7)))
    assert np.array_equal(recording.samples(), CLEAN)
    delays = np.concatenate([packet.due - packet.times for packet in packets])
    return np.concatenate([packet.samples for packet in packets]), delays


def test_syntax():
    assert Fault.parse("Rail:c3, C4@70+.5") == Fault("rail", 70, 0.5, ("c3", "C4"))
    assert Fault.parse("hum") == Fault("hum", 0, math.inf)


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("fire", "The faults are nan, rail"),
        ("nan@soon", "as in rail:C3@70"),
        ("dropout:C3", "whole stream"),
        ("stall@3", "needs an end"),
        ("rail:O1", "Missing electrodes: O1"),
    ],
)
def test_mistakes(text, complaint):
    with pytest.raises(UserError, match=complaint):
        play(text)


@pytest.mark.parametrize(
    ("kind", "columns"),
    [("nan", [0, 1, 2]), ("rail", [1]), ("flat:c4", [2]), ("hum:Cz,C4", [0, 2]), ("noise:Cz", [0])],
)
def test_a_signal_fault_strikes_its_channels_for_its_time(kind, columns):
    expected = np.zeros(CLEAN.shape, bool)
    expected[400:700, columns] = True
    assert np.array_equal(play(f"{kind}@2+1.5")[0] != CLEAN, expected)


def test_lost_samples():
    sent = play("dropout@1+1", "half-rate@1.5+2.5")[0][:, 0]
    assert sent.tolist() == [*range(200), *range(400, 800, 2), *range(800, 2000)]


@pytest.mark.parametrize(("text", "longest"), [("stall@2+3", 3), ("jitter", 0.07)])
def test_late_samples_all_arrive(text, longest):
    samples, delays = play(text)
    assert np.array_equal(samples, CLEAN)
    assert delays.min() >= 0 and delays.max() == pytest.approx(longest, rel=0.02)
