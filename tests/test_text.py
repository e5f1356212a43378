import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_online.errors import UserError
from bci_online.text import read_text


@given(
    lines=st.lists(st.text('abc ="#µé€ü1', min_size=1), min_size=2),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_text_is_the_same_however_it_was_saved(tmp_path_factory, lines, encoding, newline):
    lines = ["unit = 'µV'", *lines]
    path = tmp_path_factory.getbasetemp() / "settings.toml"
    path.write_bytes(newline.join(lines).encode(encoding))
    assert read_text(path) == "\n".join(lines)


def test_missing_and_binary_files_are_refused(tmp_path):
    with pytest.raises(UserError, match="Cannot read"):
        read_text(tmp_path / "a")
    (tmp_path / "a").write_bytes(bytes(range(256)))
    with pytest.raises(UserError, match="not a text file"):
        read_text(tmp_path / "a")
