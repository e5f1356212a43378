"""What `run` and `demo` share: the service with its console, ended by Ctrl-C or SIGTERM."""

import logging
import signal
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING

from bci_online.acquisition import lsl
from bci_online.console.launch import launch
from bci_online.service.settings import Settings

if TYPE_CHECKING:
    from bci_online.service.service import Service

log = logging.getLogger(__name__)

_STOP_SIGNALS = ("SIGINT", "SIGTERM", "SIGBREAK")
_LOOK_EVERY = 0.5
_PROGRESS_EVERY = 5.0


@contextmanager
def serving(settings: Settings, simulated: bool = False) -> Iterator["Service"]:
    """The block should end once `service.stopping` is set."""
    lsl.configure(settings.lan)
    from bci_online.service.service import Service

    service = Service(settings)
    with ExitStack() as stack:
        for name in _STOP_SIGNALS:
            if number := getattr(signal, name, None):
                stack.callback(signal.signal, number, signal.signal(number, _interrupt))
        try:
            with service, ExitStack() as console:
                if settings.console is not None:
                    key = service.keys.allow_temporary_client() if service.keys else None
                    addresses = service.address, service.control_address
                    console.enter_context(
                        launch(settings.console, *addresses, key, simulated, settings.lan)
                    )
                try:
                    yield service
                finally:
                    service.stop()
        except KeyboardInterrupt:
            log.info("Stopped.")


def _interrupt(*_: object) -> None:
    # A second Ctrl-C must not cut the last message or the recording short.
    for name in _STOP_SIGNALS:
        if number := getattr(signal, name, None):
            signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def log_states(service: "Service") -> None:
    """Tell the terminal of each new state, and of the rest block's progress, until the end."""
    state, told_at = "waiting", 0.0
    while not service.stopping.wait(_LOOK_EVERY):
        message, now = service.last_message, time.monotonic()
        if message.state != state or (state == "calibrating" and now - told_at > _PROGRESS_EVERY):
            state, told_at = message.state, now
            log.info("%s%s", state, f": {message.reason}" if message.reason else "")
