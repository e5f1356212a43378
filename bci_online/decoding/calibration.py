"""The calibration file. It holds the raw rest block, so it serves any model, present or future."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from bci_online.arrays import Floats
from bci_online.errors import UserError
from bci_online.storage import write_whole

FORMAT_VERSION = 1
MAX_BYTES = 1 << 30


@dataclass(frozen=True)
class Calibration:
    channels: tuple[str, ...]
    sfreq: float
    samples: Floats
    """(n_times, n_channels) in µV, NaN where the stream was at fault."""

    def chunks(self) -> Iterator[Floats]:
        yield self.samples

    def to_bytes(self) -> bytes:
        content = io.BytesIO()
        np.savez_compressed(
            content,
            format_version=FORMAT_VERSION,
            channels=self.channels,
            sfreq=self.sfreq,
            samples=self.samples,
        )
        return content.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> "Calibration":
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                    raise UserError(f"it is larger than the limit of {MAX_BYTES >> 20} MB")
            arrays = np.load(io.BytesIO(content), allow_pickle=False)
            if (version := int(arrays["format_version"])) > FORMAT_VERSION:
                raise UserError(f"its format, {version}, needs a newer bci-online")
            channels = tuple(str(name) for name in arrays["channels"])
            samples = arrays["samples"].astype(np.float64)
            if samples.shape[1:] != (len(channels),):
                raise ValueError
            return cls(channels, float(arrays["sfreq"]), samples)
        except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, TypeError, EOFError):
            raise UserError("it is damaged, or of another kind") from None

    def save(self, path: Path) -> None:
        write_whole(path, self.to_bytes(), "the calibration")

    @classmethod
    def load(cls, path: Path) -> "Calibration":
        remedy = "Make one with `bci-online run --save-calibration FILE`."
        try:
            with path.open("rb") as file:
                return cls.from_bytes(file.read(min(path.stat().st_size, MAX_BYTES)))
        except OSError as error:
            raise UserError(
                f"Cannot read the calibration {path}: {error.strerror}. {remedy}"
            ) from None
        except UserError as error:
            raise UserError(f"{path} is not a usable calibration: {error}. {remedy}") from None


def check_replaceable(path: Path) -> None:
    """A new calibration may replace an old one, but nothing else."""
    if not path.parent.is_dir():
        raise UserError(f"Cannot save the calibration: there is no folder {path.parent}.")
    try:
        if path.exists():
            Calibration.load(path)
    except UserError:
        raise UserError(
            f"{path} exists and is not a calibration. Give --save-calibration another name."
        ) from None
