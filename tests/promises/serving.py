"""Serve the data files from a folder, on the loopback address."""

import os
import threading
from contextlib import contextmanager
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from unittest import mock


class _Handler(SimpleHTTPRequestHandler):
    def log_request(self, *_):
        self.server.requested.append(self.path.lstrip("/"))


@contextmanager
def serving(folder, archive, manifest):
    """Let the module `archive` fetch `manifest` from `folder`. Yields the names requested."""
    with HTTPServer(("127.0.0.1", 0), partial(_Handler, directory=folder)) as server:
        server.requested = []
        local = manifest.assign(url=f"http://127.0.0.1:{server.server_port}/" + manifest.index)
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            with (
                mock.patch.object(archive, "manifest", lambda: local),
                mock.patch.dict(os.environ, PANELROOTS_OFFLINE="0", no_proxy="127.0.0.1"),
            ):
                yield server.requested
        finally:
            server.shutdown()
            thread.join()
