"""The electrodes of the shipped models. None lies in the Fp, AF or F7/F8 positions."""

from bci_online.training.preprocessing import GRAZ_22


def _rows(*rows: str) -> tuple[str, ...]:
    return tuple(f"{row}{place}" for row in rows for place in "531z246")


CAPS: dict[str, tuple[str, ...]] = {
    "motor-28": _rows("FC", "C", "CP", "P"),
    "graz-22": GRAZ_22,
    "openbci-8": ("FC3", "FC4", "C3", "Cz", "C4", "CP3", "CP4", "Pz"),
    "unicorn-8": ("Fz", "C3", "Cz", "C4", "Pz", "PO7", "Oz", "PO8"),
    "any-cap": (
        *("F3", "Fz", "F4"),
        *_rows("FC", "C", "CP", "P"),
        *("T7", "T8", "P7", "P8", "PO7", "PO3", "POz", "PO4", "PO8", "O1", "Oz", "O2"),
    ),
}
