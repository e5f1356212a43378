"""Small tools that many tests share."""

import socket
import time
import uuid


def wait_for(condition, timeout=60.0):
    """The first true result of `condition()`. The timeout only keeps a failure from hanging."""
    deadline = time.monotonic() + timeout
    while not (result := condition()):
        assert time.monotonic() < deadline, "the condition never held"
        time.sleep(0.01)
    return result


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def free_address():
    return f"tcp://127.0.0.1:{free_port()}"


def unique_name(prefix="test"):
    return f"{prefix}-{uuid.uuid4().hex[:8]}"
