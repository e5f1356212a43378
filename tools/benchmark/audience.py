"""Company for the service: `python -m tools.benchmark.audience subscribers|page ...`.

Each runs until its stdin ends.
"""

import asyncio
import json
import sys
import threading
import time

import zmq


def subscribers(address: str, healthy: int, stalled: int) -> None:
    """Prints "ready", and at the end how many messages the healthy ones missed."""
    context: zmq.Context[zmq.Socket[bytes]] = zmq.Context()
    sockets = [context.socket(zmq.SUB) for _ in range(healthy + stalled)]
    for index, socket in enumerate(sockets):
        socket.linger = 0
        if index >= healthy:
            socket.rcvhwm, socket.rcvbuf = 1, 1024
        socket.subscribe(b"")
        socket.connect(address)
    numbers = [[json.loads(socket.recv())["seq"]] for socket in sockets[:healthy]]
    print("ready", flush=True)
    ended = threading.Thread(target=sys.stdin.read)
    ended.start()
    while ended.is_alive():
        # Real subscribers would parse on their own machines, not on the service's two cores.
        time.sleep(1)
        for seen, socket in zip(numbers, sockets, strict=False):
            while socket.poll(0):
                seen.append(json.loads(socket.recv())["seq"])
    print(sum(seen[-1] - seen[0] + 1 - len(seen) for seen in numbers))


async def page(port: int) -> None:
    """Takes the console's feed as an open page does, without a browser's load on the machine."""
    import aiohttp

    origin = f"http://127.0.0.1:{port}"
    async with aiohttp.ClientSession() as session:
        feed = await session.ws_connect(f"{origin}/live", origin=origin)
        await feed.receive()
        print("ready", flush=True)
        ended = threading.Thread(target=sys.stdin.read)
        ended.start()
        async for _ in feed:
            if not ended.is_alive():
                break
    print(0)


if __name__ == "__main__":
    if sys.argv[1] == "page":
        asyncio.run(page(int(sys.argv[2])))
    else:
        subscribers(sys.argv[2], int(sys.argv[3]), int(sys.argv[4]))
