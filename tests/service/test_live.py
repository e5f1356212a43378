"""The whole service, over real LSL and ZeroMQ."""

import json
import signal
import sys
import time

import mne
import pylsl
import pytest
import zmq

from tests.acquisition.outlets import outlet
from tests.helpers import free_address, unique_name, wait_for
from tests.signals import CHANNELS, SFREQ

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def decisions(messages):
    return {m["stream_time"]: m for m in messages if m["state"] == "decoding"}


def test_random_chunks_give_the_decisions_of_decode(live, cli, tmp_path):
    # On a machine too busy to keep pace the service rightly holds back, which decode cannot know.
    for _ in range(3):
        service = live()
        service.plug_in()
        service.send(30)
        service.until(
            lambda message: message["state"] == "no_signal" and message["stream_time"] > 29
        )
        service.stop()
        states = [message["state"] for message in service.messages]
        if "bad_signal" not in states and len(decisions(service.messages)) == 250:
            break
    info = mne.create_info(list(CHANNELS), SFREQ, "eeg")
    raw = mne.io.RawArray(service.signal[: 30 * SFREQ].T.astype(float) * 1e-6, info, verbose=False)
    raw.save(tmp_path / "simulated_raw.fif", fmt="double", verbose=False)
    lines = cli("decode", tmp_path / "simulated_raw.fif", "--rest-seconds", 10).stdout.splitlines()

    heard, expected = decisions(service.messages), decisions(map(json.loads, lines))
    assert len(heard) > 0.9 * len(expected)
    assert {message["command"] for message in heard.values()} == {"left", "right", "rest"}
    for stream_time, message in heard.items():
        assert message["command"] == expected[stream_time]["command"]
        assert message["probabilities"] == pytest.approx(
            expected[stream_time]["probabilities"], abs=1e-5
        )
        assert abs(message["lsl_time"] - pylsl.local_clock()) < 200
    numbers = [message["seq"] for message in service.messages]
    assert numbers == list(range(numbers[0], numbers[-1] + 1))


def test_an_amplifier_that_returns_is_calibrated_again_only_if_it_has_changed(live):
    service = live()
    assert service.messages[0]["state"] == "waiting"
    service.plug_in()
    service.send_until("decoding")
    del service.outlet
    service.until_state("no_signal")

    lost = len(service.messages)
    service.plug_in()
    service.send_until("decoding")
    assert "calibrating" not in {message["state"] for message in service.messages[lost:]}

    del service.outlet
    service.plug_in(sfreq=200)
    service.send_until("calibrating")
    times = [message["stream_time"] for message in service.messages]
    assert times == sorted(times)


@posix
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_the_last_message_commands_nothing(live, name):
    service = live()
    service.plug_in()
    service.send_until("decoding")
    service.process.send_signal(getattr(signal, name))
    last = service.until(lambda message: message["reason"] == "The service has stopped.")
    assert service.process.wait(60) == 0
    assert not service.receive(0.2)
    assert last == service.messages[-1]
    assert (last["state"], last["command"]) == ("no_signal", "rest")
    assert "Traceback" not in service.process.log.read_text()


@posix
def test_a_stopped_process_gives_no_command_from_its_backlog(live):
    service = live()
    service.plug_in()
    service.send_until("decoding")
    service.process.send_signal(signal.SIGSTOP)
    stopped_at = service.position / SFREQ
    for _ in range(30):
        service.send(0.1)
        time.sleep(0.05)
    service.process.send_signal(signal.SIGCONT)
    service.send(1)
    service.send_until("decoding")
    assert not [t for t in decisions(service.messages) if stopped_at < t < stopped_at + 1.2]


def test_a_stalled_subscriber_costs_the_others_nothing(live):
    service = live()
    with zmq.Context() as context, context.socket(zmq.SUB) as stalled:
        stalled.rcvhwm, stalled.rcvbuf = 1, 1024
        stalled.subscribe(b"")
        stalled.connect(service.address)
        service.plug_in()
        service.send(125)
    numbers = [message["seq"] for message in service.messages]
    assert numbers == list(range(numbers[0], numbers[-1] + 1))
    assert len(numbers) > 1200


def test_decisions_are_also_an_lsl_stream(live):
    name = unique_name()
    service = live("--lsl-out", name)
    inlet = pylsl.StreamInlet(wait_for(lambda: pylsl.resolve_byprop("name", name, timeout=1))[0])
    message = json.loads(inlet.pull_sample(timeout=60)[0][0])
    assert service.until(lambda heard: heard["seq"] == message["seq"]) == message


def test_mistakes_get_one_message(spawn, tmp_path):
    name, taken = unique_name(), free_address()
    frontal = outlet(name, ("Fp1", "Fp2", "F7", "F8"))
    (tmp_path / "damaged.onnx").write_bytes(b"<html>")
    mistakes = {
        "C3": ["--stream", name],
        "No stream named 'absent'": ["--stream", "absent", "--wait", 0],
        "in use": ["--bind", taken],
        "damaged.onnx is not a usable model": ["--model", tmp_path / "damaged.onnx"],
        "--rest-seconds": ["--rest-seconds", 3],
    }
    with zmq.Context() as context, context.socket(zmq.PUB) as occupant:
        occupant.bind(taken)
        for cause, flags in mistakes.items():
            anywhere = ["--bind", "tcp://127.0.0.1:*", "--control", "tcp://127.0.0.1:*"]
            process = spawn("run", "--stream", "absent", *anywhere, *flags)
            assert process.wait(60) == 2
            log = process.log.read_text()
            assert cause in log.splitlines()[-1]
            assert log.count("Error") == 1
    del frontal
