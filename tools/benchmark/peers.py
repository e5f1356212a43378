"""What the service is compared with: `python -m tools.benchmark.peers KIND STREAM ADDRESS`.

Each answers as often as the service. The frameworks run an 8-30 Hz filter and a trivial decoder,
with their default settings, and publish from the earliest place that they offer.
"""

import json
import sys
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
import pylsl
import zmq

from bci_online.arrays import Floats
from bci_online.preprocessing.spec import STEPS_PER_SECOND


class Answerer:
    """Publishes once a step. With `decode`, it compares two channels' power over a second."""

    def __init__(self, address: str, decode: bool) -> None:
        self._socket = zmq.Context.instance().socket(zmq.PUB)
        self._socket.bind(address)
        self._decode = decode
        self._window = np.zeros((0, 2))
        self._received = self._steps = 0

    def take(self, samples: Floats, newest_stamp: float, sfreq: float) -> None:
        self._received += len(samples)
        if self._decode:
            self._window = np.concatenate((self._window, samples[:, :2]))[-round(sfreq) :]
        steps = int(self._received * STEPS_PER_SECOND / sfreq)
        if steps > self._steps:
            self._steps = steps
            side = int(self._window.var(axis=0).argmax()) if self._decode else 0
            message = {"state": "decoding", "side": side, "seq": steps, "lsl_time": newest_stamp}
            self._socket.send(json.dumps(message).encode())


def relay(name: str, address: str) -> None:
    answerer = Answerer(address, decode=False)
    (info, *_) = pylsl.resolve_byprop("name", name, timeout=60)
    inlet, sfreq = pylsl.StreamInlet(info), info.nominal_srate()
    while True:
        samples, stamps = inlet.pull_chunk(timeout=1.0, min_samples=1, as_numpy=True)
        if len(stamps):
            answerer.take(samples, stamps[-1], sfreq)


def with_mne_lsl(name: str, address: str) -> None:
    from mne_lsl.stream import StreamLSL

    answerer = Answerer(address, decode=True)

    def answer(samples: Floats, stamps: Floats, info: Any) -> tuple[Floats, Floats]:
        answerer.take(samples, stamps[-1], info["sfreq"])
        return samples, stamps

    stream = StreamLSL(bufsize=2, name=name).connect(timeout=60)
    stream.filter(8, 30, verbose=False)
    stream.add_callback(answer)
    threading.Event().wait()


def with_ezmsg(name: str, address: str) -> None:
    import ezmsg.core as ez
    from ezmsg.lsl.inlet import LSLInfo, LSLInletUnit
    from ezmsg.sigproc.butterworthfilter import ButterworthFilter
    from ezmsg.util.messages.axisarray import AxisArray

    class Sink(ez.Unit):
        INPUT_SIGNAL = ez.InputStream(AxisArray)

        async def initialize(self) -> None:
            self.answerer = Answerer(address, decode=True)

        @ez.subscriber(INPUT_SIGNAL)  # type: ignore[untyped-decorator, unused-ignore]
        async def answer(self, message: Any) -> None:
            if len(message.data):
                axis = message.axes["time"]
                self.answerer.take(message.data, axis.offset, round(1 / axis.gain))

    inlet = LSLInletUnit(info=LSLInfo(name=name), use_lsl_clock=True, processing_flags=0)
    band = ButterworthFilter(axis="time", order=4, cuton=8, cutoff=30, coef_type="sos")
    sink = Sink()
    ez.run(
        components={"INLET": inlet, "BAND": band, "SINK": sink},
        connections=[
            (inlet.OUTPUT_SIGNAL, band.INPUT_SIGNAL),
            (band.OUTPUT_SIGNAL, sink.INPUT_SIGNAL),
        ],
        force_single_process=True,
    )


PEERS: dict[str, Callable[[str, str], None]] = {
    "relay": relay,
    "mne-lsl": with_mne_lsl,
    "ezmsg": with_ezmsg,
}

if __name__ == "__main__":
    PEERS[sys.argv[1]](*sys.argv[2:])
