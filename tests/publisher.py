"""A scripted stand-in for the service's PUB socket."""

import json
import threading
from contextlib import contextmanager

import zmq

from tests.helpers import free_address


def frame(command="rest", state="decoding", **changes):
    decoding = state == "decoding"
    message = {
        "v": 1,
        "run_id": "5f0c9a1e",
        "seq": 0,
        "state": state,
        "command": command,
        "probabilities": {"left": 0.7, "right": 0.1, "rest": 0.2} if decoding else None,
        "reason": None if decoding else f"it is {state}",
        "stream_time": 81.2,
        "lsl_time": None,
        "valid_for": 0.3,
    }
    return json.dumps(message | changes).encode()


class Publisher:
    def __init__(self, address=None):
        self.address = address or free_address()
        self._context = zmq.Context()
        self.socket = self._context.socket(zmq.XPUB)
        self.socket.bind(self.address)

    def await_subscriber(self):
        assert self.socket.poll(60_000)
        self.socket.recv()

    @contextmanager
    def repeating(self, *parts):
        done = threading.Event()

        def repeat():
            while not done.wait(0.02):
                self.socket.send_multipart(parts)

        thread = threading.Thread(target=repeat)
        thread.start()
        try:
            yield
        finally:
            done.set()
            thread.join()

    def close(self):
        self._context.destroy(linger=0)
