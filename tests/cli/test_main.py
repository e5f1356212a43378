import subprocess
import sys

import pytest

from bci_online.cli.main import COMMANDS


def imported_by(code):
    listing = f"{code}; import sys; print(*sys.modules)"
    result = subprocess.run([sys.executable, "-c", listing], capture_output=True, check=True)
    return {name.split(".")[0] for name in result.stdout.decode().split()}


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(cli, command):
    assert command in cli("--help").stdout
    result = cli(command, "--help")
    assert result.returncode == 0
    assert f"Usage: bci-online {command}" in result.stdout


def test_an_unknown_command_is_a_users_mistake(cli):
    result = cli("rnu")
    assert (result.returncode, "no command 'rnu'" in result.stderr) == (2, True)


def test_help_loads_nothing_heavy():
    modules = imported_by("; ".join(f"import bci_online.cli.{command}" for command in COMMANDS))
    assert not modules & {"numpy", "pydantic", "zmq", "rich"}


def test_the_live_path_loads_no_training_library():
    modules = imported_by(
        "import bci_online.service.service; from bci_online.engine import Engine;"
        "from bci_online.decoding.shipped import choose_model;"
        "Engine('Fz C3 Cz C4 Pz PO7 Oz PO8'.split(), 250, choose_model)"
    )
    assert not modules & {"torch", "matplotlib", "sklearn", "mne", "scipy"}
