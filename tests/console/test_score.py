import pytest

from bci_online.connection import parse_message
from bci_online.console.score import Score
from tests.publisher import frame


@pytest.mark.parametrize(
    ("steps", "outcome"),
    [
        ([(1, "left"), (2, "right")], "hits"),
        ([(1, "right"), (2, "left")], "wrong"),
        ([(0.2, "left"), (2, "left"), (5.2, "rest")], "missed"),
        ([(1, "rest"), (5.2, "left")], "missed"),
        ([(1, "paused"), (2, "left"), (6, "rest")], None),
    ],
)
def test_the_first_command_after_a_cue_settles_it(steps, outcome):
    score = Score()
    score.add(parse_message(frame(stream_time=10)))
    score.show("left")
    for delay, word in steps:
        what = {"state": word} if word == "paused" else {"command": word}
        score.add(parse_message(frame(stream_time=10 + delay, **what)))
    counts = {name: int(name == outcome) for name in ("hits", "wrong", "missed")}
    assert score.summary() == {"cue": "left", **counts}
