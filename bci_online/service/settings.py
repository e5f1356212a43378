"""The service's settings, from flags and from a TOML file."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from bci_online.acquisition.channels import split_names
from bci_online.errors import UserError, describe_invalid
from bci_online.messages import (
    DEFAULT_ADDRESS,
    DEFAULT_CONTROL_ADDRESS,
    DEFAULT_FALSE_RATE,
    DEFAULT_REST_SECONDS,
    FalseRate,
)
from bci_online.text import read_text

_PATHS = ("model", "record", "calibration", "save_calibration", "keys", "cued_runs")
_ASSIGNMENT = r"(?m)^(\s*[\w-]+\s*=\s*)"
_LINE_END = r"(?=\s*(#|$))"


def _names(value: object) -> object:
    return split_names(value) if isinstance(value, str) else value


class Settings(BaseModel):
    """One field for each flag of `run`."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    stream: str | None = None
    channels: Annotated[tuple[str, ...] | None, BeforeValidator(_names)] = None
    preset: str | None = None
    unit: str | None = None
    lan: bool = False
    wait: float | None = Field(default=None, ge=0)
    model: Path | None = None
    rest_seconds: float = Field(default=DEFAULT_REST_SECONDS, ge=10, le=600)
    false_rate: FalseRate = DEFAULT_FALSE_RATE
    calibration: Path | None = None
    save_calibration: Path | None = None
    bind: str = DEFAULT_ADDRESS
    control: str = DEFAULT_CONTROL_ADDRESS
    keys: Path | None = None
    insecure: bool = False
    lsl_out: str | None = None
    record: Path | None = None
    cued_runs: Path = Path("cued-runs")
    console: int | None = Field(default=None, ge=0, le=65535)


def load_settings(config: Path | None, flags: Mapping[str, object]) -> Settings:
    """Flags win over the file. A flag that is None or False was not given."""
    given = {
        name: value for name, value in flags.items() if value is not None and value is not False
    }
    try:
        return Settings.model_validate((_read(config) if config else {}) | given)
    except ValidationError as error:
        name, _, complaint = describe_invalid(error).partition(": ")
        place = f"--{name.replace('_', '-')}" if name in given else f"{name} in {config}"
        raise UserError(f"Bad value for {place}: {complaint}.") from None


def _read(path: Path) -> dict[str, Any]:
    text = read_text(path)
    # None of these is TOML, but each has only one meaning. 1,000 has two, and stays an error.
    text = re.sub(_ASSIGNMENT, lambda m: m[1].replace("\N{NO-BREAK SPACE}", " "), text)
    text = re.sub(rf"{_ASSIGNMENT}(\d+),(\d\d?){_LINE_END}", r"\1\2.\3", text)
    text = re.sub(
        rf"{_ASSIGNMENT}((?i:true|false)){_LINE_END}", lambda m: m[1] + m[2].lower(), text
    )
    try:
        table = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise UserError(
            f"{path} is not valid TOML: {error}. Write one name = value a line, with text and "
            "Windows paths in 'single quotes' and comments after #."
        ) from None
    settings: dict[str, Any] = {}
    for written, value in table.items():
        name = written.lower().replace("-", "_")
        if name not in Settings.model_fields:
            known = ", ".join(Settings.model_fields)
            raise UserError(f"{path} has an unknown setting, {written!r}. There are: {known}.")
        if name in settings:
            raise UserError(f"{path} sets {name} twice. Remove one of them.")
        is_path = name in _PATHS and isinstance(value, str)
        settings[name] = path.parent / Path(value).expanduser() if is_path else value
    return settings
