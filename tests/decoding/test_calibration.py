import io

import numpy as np
import pytest

from bci_online.decoding.calibration import Calibration, check_replaceable
from bci_online.errors import UserError

CALIBRATION = Calibration(("C3", "C4"), 250.0, np.array([[1.5, np.nan], [2.0, -3.0]]))


def archive(**arrays):
    content = io.BytesIO()
    np.savez(content, **arrays)
    return content.getvalue()


def test_a_saved_calibration_loads_whole(tmp_path):
    CALIBRATION.save(tmp_path / "rest.cal")
    loaded = Calibration.load(tmp_path / "rest.cal")
    assert (loaded.channels, loaded.sfreq) == (("C3", "C4"), 250)
    np.testing.assert_array_equal(loaded.samples, CALIBRATION.samples)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "damaged"),
        (CALIBRATION.to_bytes()[:200], "damaged"),
        (archive(other=1), "damaged"),
        (archive(format_version=np.array([{}], object)), "damaged"),
        (archive(format_version=2), "newer"),
    ],
    ids=["empty", "cut off", "foreign", "pickled", "newer"],
)
def test_other_files_are_refused(tmp_path, content, cause):
    (tmp_path / "rest.cal").write_bytes(content)
    with pytest.raises(UserError, match=rf"rest\.cal.*{cause}"):
        Calibration.load(tmp_path / "rest.cal")


def test_only_a_calibration_may_be_replaced(tmp_path):
    CALIBRATION.save(tmp_path / "rest.cal")
    check_replaceable(tmp_path / "rest.cal")
    (tmp_path / "thesis.txt").write_text("years of work")
    with pytest.raises(UserError, match="not a calibration"):
        check_replaceable(tmp_path / "thesis.txt")
