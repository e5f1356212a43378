import subprocess
from contextlib import closing

from tests.helpers import free_address
from tests.publisher import Publisher, frame


def test_json_is_every_message_as_received(spawn):
    frames = [frame("left", seq=seq, added_later=True) for seq in range(100)]
    with closing(Publisher()) as publisher:
        options = ("--connect", publisher.address, "--json", "--count", 100)
        process = spawn("listen", *options, stdout=subprocess.PIPE)
        publisher.await_subscriber()
        for data in (b"not JSON", *frames):
            publisher.socket.send(data)
        assert process.stdout.read().encode().splitlines() == frames
    assert process.wait() == 0
    assert "malformed" in process.log.read_text()


def test_readable_lines_keep_a_reason_as_text(cli):
    hidden = frame(state="bad_signal", reason="C3\x1b[2J is flat")
    with closing(Publisher()) as publisher:
        with publisher.repeating(frame("left")):
            assert "LEFT" in cli("listen", "--connect", publisher.address, "--count", 1).stdout
        with publisher.repeating(hidden):
            line = cli("listen", "--connect", publisher.address, "--count", 1).stdout
    assert "bad_signal   C3 [2J is flat" in line


def test_it_says_when_the_service_is_silent(cli, caplog):
    result = cli("listen", "--connect", free_address(), "--duration", 1.3)
    assert (result.returncode, result.stdout) == (0, "")
    assert caplog.text.count("is silent") == 1


def test_a_reader_that_leaves_ends_it_quietly(spawn):
    with closing(Publisher()) as publisher, publisher.repeating(frame()):
        process = spawn("listen", "--connect", publisher.address, "--json", stdout=subprocess.PIPE)
        process.stdout.readline()
        process.stdout.close()
        process.stdout = None
        assert process.wait() == 0
    assert "Error" not in process.log.read_text()
