"""The default decoder's entries in a model's metadata."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from bci_online.decoding.model import ModelInfo
from bci_online.errors import UserError, describe_invalid

_Spread = Annotated[float, Field(gt=0, le=100)]


class Parameters(BaseModel):
    """All but `fixed_reference` are log-odds."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    task_bias: float = Field(default=0.0, ge=-100, le=100)
    """For imagery against rest, when both scores stand at their running means."""
    task_effect: float = Field(default=0.0, ge=0, le=100)
    """How far imagery raises the task score above rest."""
    rest_spreads: tuple[_Spread, _Spread] | None = None
    """How much the task and side evidence vary in a typical rest block."""
    fixed_reference: list[list[list[float]]] | None = None
    """Stands in for the rest block's covariance (µV²) in a model without calibration."""

    @classmethod
    def of(cls, info: ModelInfo) -> "Parameters":
        try:
            parameters = cls.model_validate(info.parameters)
        except ValidationError as error:
            raise UserError(
                f"The model {info.name} has invalid parameters ({describe_invalid(error)})."
                " Train it again."
            ) from None
        if (reference := parameters.fixed_reference) is not None:
            n_channels = len(info.signal.channels)
            sizes = {*map(len, reference), *(len(row) for band in reference for row in band)}
            if len(reference) != len(info.signal.bands) or sizes != {n_channels}:
                raise UserError(f"The model {info.name} does not fit its channels. Train it again.")
        return parameters
