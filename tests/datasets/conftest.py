import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import pytest

from bci_online.datasets.public import DATASETS


@pytest.fixture
def site(tmp_path_factory, monkeypatch):
    """A loopback server that stands in for every data set's host."""
    folder, asked = tmp_path_factory.mktemp("site"), []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Handler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=(0.005,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}"
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        for dataset in DATASETS.values():
            monkeypatch.setattr(dataset, "url", url, raising=False)

        def offer(name, content):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(content)

        yield SimpleNamespace(offer=offer, asked=asked, url=url)
        server.shutdown()
