import pytest

from bci_online.errors import UserError
from bci_online.service.settings import Settings, load_settings

CLEAN = 'stream = "Übung"\nrest_seconds = 12.5\nchannels = ["C3", "C4"]\nlan = true\n'
TYPED = '# Lab\r\n\r\nStream = "Übung"\r\nREST-SECONDS = 12,5\r\nchannels = "C3; C4"\r\nLan = True'
EXPECTED = Settings(stream="Übung", rest_seconds=12.5, channels=("C3", "C4"), lan=True)


def load(tmp_path, text, encoding="utf-8", **flags):
    (tmp_path / "bci.toml").write_bytes(text.encode(encoding))
    return load_settings(tmp_path / "bci.toml", flags)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("text", [CLEAN, TYPED, CLEAN.replace("= ", "=\xa0")])
def test_a_file_reads_the_same_however_it_was_saved(tmp_path, text, encoding):
    assert load(tmp_path, text, encoding) == EXPECTED


def test_flags_win(tmp_path):
    settings = load(tmp_path, CLEAN, rest_seconds=20, stream=None, lan=False, console=0)
    assert settings == EXPECTED.model_copy(update={"rest_seconds": 20, "console": 0})


def test_paths_start_at_the_file(tmp_path):
    assert load(tmp_path, "model = 'mine.onnx'").model == tmp_path / "mine.onnx"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rest_second = 20", "unknown setting, 'rest_second'"),
        ("rest_seconds = 5", r"rest_seconds in .*bci\.toml.*10"),
        ("lan = true\nLAN = false", "twice"),
        ("\nwait = 1,000", "line 2"),
        ('model = "C:\\models\\mine.onnx"', "single quotes"),
    ],
)
def test_mistakes_are_named(tmp_path, text, cause):
    with pytest.raises(UserError, match=cause):
        load(tmp_path, text)


def test_a_bad_flag_is_named():
    with pytest.raises(UserError, match="--rest-seconds"):
        load_settings(None, {"rest_seconds": float("nan")})
