"""Files as releases wrote them, from the simulated subject. They must open in every later one.

Never write these again: a new format version gets a folder of its own.
"""

import json
from pathlib import Path

import pytest
import pyxdf

V1 = Path(__file__).with_name("v1")


def decisions(lines):
    messages = map(json.loads, lines)
    return {m["stream_time"]: m["probabilities"] for m in messages if m["state"] == "decoding"}


def test_a_recording_gives_the_decisions_that_it_holds(cli):
    (stream,), _ = pyxdf.load_xdf(V1 / "session.xdf", select_streams=[{"type": "Decisions"}])
    recorded = decisions(text for (text,) in stream["time_series"])
    again = decisions(cli("decode", V1 / "session.xdf").stdout.splitlines())
    assert len(recorded) > 50
    for stream_time, probabilities in recorded.items():
        assert again[stream_time] == pytest.approx(probabilities, abs=1e-4)


def test_settings_a_model_and_a_calibration_open(cli):
    result = cli("decode", V1 / "session.xdf", "--config", V1 / "settings.toml")
    assert min(decisions(result.stdout.splitlines())) < 3
