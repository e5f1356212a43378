"""The process that the service starts after a cued run, with the run's folder as its argument."""

import os
import sys
from pathlib import Path

from bci_online.datasets.files import read_recording
from bci_online.decoding.model import Model
from bci_online.errors import UserError
from bci_online.storage import write_whole
from bci_online.training.personal import refine


def refine_folder(folder: Path) -> None:
    """Adds verdict.json and, if it validates better than base.onnx, personal.onnx."""
    rest, run = read_recording(folder / "rest.xdf"), read_recording(folder / "cued.xdf")
    model, verdict = refine(Model.load(folder / "base.onnx"), rest, run)
    if model:
        model.save(folder / "personal.onnx")
    write_whole(folder / "verdict.json", verdict.model_dump_json(indent=2).encode(), "the verdict")


if __name__ == "__main__":
    if sys.platform != "win32":
        os.nice(5)
    try:
        refine_folder(Path(sys.argv[1]))
    except UserError as error:
        sys.exit(str(error))
