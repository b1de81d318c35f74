"""These tests are run by ../python.test.ts, in a temporary folder and beside a daemon."""
import json
import os
import socket
import threading
import unittest
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import urlsplit

import fetchline

ROOT = Path(__file__).parents[3]
LOCKED = ROOT / "scenarios/tutorial/locked.yaml"


def daemon_url():
    [address] = Path(os.environ["XDG_STATE_HOME"], "fetchline/daemons").iterdir()
    return json.loads(address.read_text())["url"]


class DaemonTest(unittest.TestCase):
    def setUp(self):
        self.client = self.closing(fetchline.connect())

    def closing(self, thing):
        self.addCleanup(thing.close)
        return thing

    @contextmanager
    def assertRefused(self, code, pattern):
        with self.assertRaisesRegex(fetchline.FetchlineError, pattern) as caught:
            yield
        self.assertEqual(caught.exception.code, code)


class Relay:
    """A way to the daemon that breaks each connection after so many bytes from the daemon, or on demand."""

    def __init__(self, budget=2**62):
        self.connections = 0
        self._budget = budget
        self._sockets = []
        self._daemon = urlsplit(daemon_url())
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = self._daemon._replace(netloc=f"127.0.0.1:{self._listener.getsockname()[1]}").geturl()
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self._break(*self._sockets)

    def close(self):
        self._break(self._listener, *self._sockets)
        for each in (self._listener, *self._sockets):
            each.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                near = self._listener.accept()[0]
                far = socket.create_connection((self._daemon.hostname, self._daemon.port))
                self.connections += 1
                self._sockets += [near, far]
                for way in ((near, far, 2**62), (far, near, self._budget)):
                    threading.Thread(target=self._copy, args=way, daemon=True).start()

    def _copy(self, source, sink, budget):
        with suppress(OSError):
            while budget > 0 and (data := source.recv(min(budget, 65536))):
                sink.sendall(data)
                budget -= len(data)
        self._break(source, sink)

    @staticmethod
    def _break(*sockets):
        for each in sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
