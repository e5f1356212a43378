from dataclasses import replace

import numpy as np
import pytest

from bci_online.datasets.recording import Recording
from bci_online.decoding.back_end import BackEnd
from bci_online.decoding.decoder import make_decoder
from bci_online.decoding.hold import Hold
from bci_online.decoding.shipped import choose_model
from bci_online.errors import UserError
from bci_online.evaluation.metrics import LEFT, REST, RIGHT, Decisions
from bci_online.preprocessing.offline import trace
from tests.decoding.scenes import CHANNELS, SFREQ, STATES, cued, scene

MODEL = choose_model(CHANNELS)
REST_BLOCK = scene(("rest", 60), seed=1)
PROBE = scene(("rest", 20), ("left", 4), ("rest", 6), ("right", 4), seed=2)


def decode(*recordings, rest=REST_BLOCK):
    rest, runs = trace(MODEL.info.signal, rest, recordings)
    back_end = BackEnd(MODEL, rest)
    return [Decisions(run.times, *back_end.run(run)) for run in runs]


def commands(decisions, start, stop):
    return set(decisions.commands[decisions.between(start, stop)].tolist())


def at_rest(decisions):
    return np.nanmean(decisions.probabilities[decisions.between(0, 20)], axis=0)


@pytest.fixture(scope="module")
def fresh():
    return decode(PROBE)[0]


def test_imagery_gives_its_command_and_rest_ends_it(fresh):
    assert at_rest(fresh).argmax() == REST
    assert commands(fresh, 22.5, 24) == {LEFT}
    assert commands(fresh, 28.5, 30) == {REST}
    assert commands(fresh, 32.5, 34) == {RIGHT}


@pytest.mark.parametrize("before", [("rest", 600), ("closed", 180), ("left", 60), ("right", 60)])
def test_what_came_before_leaves_no_bias(fresh, before):
    _, after = decode(scene(before, seed=3), PROBE)
    np.testing.assert_allclose(at_rest(after), at_rest(fresh), atol=0.07)
    assert len(after.onsets()) == len(fresh.onsets())
    assert commands(after, 22.5, 24) == {LEFT}
    assert commands(after, 32.5, 34) == {RIGHT}


def test_a_held_command_lasts():
    (held,) = decode(scene(("left", 60), seed=3))
    assert commands(held, 4, 60) == {LEFT}


def test_a_lasting_one_sided_change_does_not_command_for_ever():
    (stuck,) = decode(scene(("left", 360), seed=3))
    assert np.mean(stuck.commands[stuck.between(300, 360)] == REST) > 0.7


def test_drift_is_followed():
    lopsided = {name: (0.75 * c3, c4, back) for name, (c3, c4, back) in STATES.items()}
    (drifted,) = decode(scene(("rest", 300), seed=4, states=lopsided))
    early, late = (
        np.nanmean(drifted.probabilities[drifted.between(*span)], 0)
        for span in [(0, 20), (200, 300)]
    )
    assert early[RIGHT] > 1.5 * early[LEFT]
    assert abs(late[RIGHT] - late[LEFT]) < (early[RIGHT] - early[LEFT]) / 3


def test_a_short_rest_block_is_enough_for_clear_imagery():
    run = cued(6, seed=5)
    (decisions,) = decode(run, rest=scene(("rest", 10), seed=6))
    for event in run.events[1::2]:
        expected = LEFT if event.label == "left" else RIGHT
        assert commands(decisions, event.onset + 3, event.onset + 4) == {expected}


@pytest.mark.parametrize("gain", [1e-6, 1e3])
def test_the_scale_does_not_matter(fresh, gain):
    rest, probe = (
        Recording.from_array("scaled", SFREQ, CHANNELS, gain * recording.samples())
        for recording in (REST_BLOCK, PROBE)
    )
    (scaled,) = decode(probe, rest=rest)
    np.testing.assert_allclose(scaled.probabilities, fresh.probabilities, atol=1e-5)


def test_a_fault_clears_the_memory():
    rest, (run,) = trace(MODEL.info.signal, REST_BLOCK, [scene(("left", 4), ("rest", 2))])
    back_end = BackEnd(MODEL, rest)
    usable = run.usable & ((run.times < 4) | (run.times > 5.5))
    _, given = back_end.run(replace(run, usable=usable))
    assert given[np.searchsorted(run.times, 3.9)] == LEFT
    assert set(given[run.times > 4]) == {REST}


def test_a_flickering_command_counts_as_held_and_alternating_ones_do_not():
    flickering, alternating = Hold(), Hold()
    for second in range(40):
        flickering.update("rest" if second % 8 == 0 else "left", alpha=1)
        alternating.update(("left", "rest", "right", "rest")[second // 3 % 4], alpha=1)
        assert flickering.active or second < 8
        assert not alternating.active


@pytest.mark.parametrize(
    "changes",
    [
        {"parameters": {"task_bias": "much"}},
        {"parameters": {"rest_spreads": [0, 1]}},
        {"parameters": {"fixed_reference": [[[1.0]]]}},
        {"signal": MODEL.info.signal.model_copy(update={"channels": ("C3", "C4")})},
    ],
)
def test_metadata_that_do_not_fit_are_refused(changes):
    with pytest.raises(UserError, match="Train it again"):
        make_decoder(MODEL.with_info(**changes))


def test_closed_eyes_command_nothing_however_one_sided():
    states = STATES | {"closed": (1.0, 0.25, 8)}
    (closed,) = decode(scene(("closed", 30), seed=3, states=states))
    assert commands(closed, 4, 30) == {REST}
