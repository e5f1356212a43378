import subprocess
import sys
from pathlib import Path

import pytest

from tests.field.rig import serving
from tests.helpers import unique_name

pytest.importorskip("brainflow", reason="needs the brainflow extra")
BRIDGE = [sys.executable, str(Path(__file__).parents[2] / "tools" / "brainflow_bridge.py")]


def test_the_synthetic_board_is_calibrated_and_decoded():
    name = unique_name()
    with subprocess.Popen([*BRIDGE, "synthetic", "--name", name]) as bridge:
        try:
            with serving(name) as service:
                service.until("decoding")
                stream = service.status().stream
        finally:
            bridge.terminate()
    assert (stream.sfreq, len(stream.channels), stream.channels[1]) == (250, 16, "C3")


@pytest.mark.parametrize(
    ("board", "complaint"), [("toaster", "cyton"), ("ganglion", "4 EEG channels, and 0 are named")]
)
def test_mistakes(board, complaint):
    done = subprocess.run([*BRIDGE, board], capture_output=True, text=True)
    assert done.returncode == 2 and complaint in done.stderr
