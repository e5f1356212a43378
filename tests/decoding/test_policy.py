from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import lfilter
from scipy.special import expit

from bci_online.decoding.policy import Policy
from bci_online.decoding.shipped import choose_model

SHIPPED = choose_model(("C3", "Cz", "C4"))
WINDOWED = SHIPPED.with_info(inputs="window", parameters={})
MINUTE = 750


def probabilities(task, side):
    imagery, left = expit(np.asarray(task, float)), expit(np.asarray(side, float))
    return np.stack((imagery * left, imagery * (1 - left), 1 - imagery), axis=-1)


def idle(minutes, seed, spread=1.0, bias=0.0):
    noise = np.random.default_rng(seed).normal(size=(2, round(minutes * MINUTE)))
    task, side = spread * lfilter(np.ones(12) / np.sqrt(12), 1, noise)
    return probabilities(task, side + bias)


def calibrated(rest, false_rate=1.0, model=WINDOWED):
    policy = Policy(model, false_rate)
    policy.calibrate(rest)
    return policy


def count(policy, stream):
    policy.reset()
    given = ["rest", *map(policy.update, stream)]
    return sum(now not in (last, "rest") for last, now in pairwise(given))


@pytest.mark.parametrize("spread, bias", [(0.05, 0), (2, 0), (1, 2)])
def test_the_threshold_follows_the_rest_block(spread, bias):
    policy = calibrated(idle(1, 0, spread, bias))
    assert 0 < count(policy, idle(20, 1, spread, bias)) <= 2 * 20


def test_the_accepted_rate_can_change_and_orders_the_false_commands():
    policy, stream, counts = calibrated(idle(1, 0)), idle(20, 1), []
    for false_rate in (0.1, 1, 5, 30):
        policy.false_rate = false_rate
        counts.append(count(policy, stream))
        assert counts[-1] <= 2 * 20 * false_rate
    assert counts == sorted(set(counts))


def test_a_restless_person_gets_a_higher_threshold_than_the_typical_one():
    rest = idle(1, 0, spread=3)
    assert count(calibrated(rest, model=SHIPPED), rest) <= 2


def test_a_command_outlasts_evidence_too_weak_to_start_it():
    policy = calibrated(idle(1, 0))
    weak, strong, none = probabilities([1, 1.8, 0], [0.2, 1.8, 0])
    assert {policy.update(weak) for _ in range(100)} == {"rest"}
    assert [policy.update(strong) for _ in range(50)][-1] == "left"
    assert {policy.update(weak) for _ in range(100)} == {"left"}
    assert [policy.update(none) for _ in range(50)][-1] == "rest"


def test_imagery_with_no_side_commands_nothing():
    policy = calibrated(idle(1, 0))
    assert {policy.update(probabilities(8, 0)) for _ in range(100)} == {"rest"}


def test_a_model_that_is_sure_commands_on_certainty_and_not_on_doubt():
    policy = calibrated(np.tile([0.0, 0.0, 1.0], (100, 1)))
    assert {policy.update(np.array([0.02, 0.0, 0.98])) for _ in range(100)} == {"rest"}
    assert [policy.update(np.array([0.0, 1.0, 0.0])) for _ in range(25)][-1] == "right"
    assert [policy.update(np.array([0.0, 0.0, 1.0])) for _ in range(15)][-1] == "rest"
