"""The console's process. `launch` starts it, and sends its settings as the first line of stdin."""

import json
import os
import socket
import sys
import threading


def main() -> None:
    if sys.platform != "win32":
        os.nice(5)
    if not (line := sys.stdin.readline()):
        return
    settings = json.loads(line)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    if sys.platform == "win32":
        listener = socket.create_server(("127.0.0.1", settings["listener"]))
    else:
        listener = socket.socket(fileno=settings["listener"])

    from aiohttp import web

    from bci_online.console.feed import Feed
    from bci_online.console.server import make_app
    from bci_online.keys import ClientKey

    key = ClientKey(**settings["key"]) if settings["key"] else None
    feed = Feed(
        settings["address"],
        settings["control_address"],
        key,
        settings["simulated"],
        settings["lan"],
    )
    web.run_app(make_app(feed), sock=listener, print=None, access_log=None, handle_signals=False)


def _end_with_parent() -> None:
    # Not sys.stdin, whose lock a waiting thread would hold against a crashing interpreter.
    while os.read(0, 1):
        pass
    os._exit(0)


if __name__ == "__main__":
    main()
