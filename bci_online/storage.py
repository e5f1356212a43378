"""Writing files so that a failure loses nothing."""

import contextlib
from pathlib import Path

from bci_online.errors import UserError


def write_whole(path: Path, content: bytes, what: str) -> None:
    """Write the file whole, or leave what was there. `what` names it in the error."""
    partial = path.parent / f"{path.name}.partial"
    try:
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise UserError(f"Cannot write {what} {path}: {error.strerror}.") from None
