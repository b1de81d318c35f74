import json
import logging
import os
import signal
import subprocess
import traceback
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch
from urllib.parse import urlsplit

import fetchline
from fetchline import _codec
from support import LOCKED, ROOT, DaemonTest, Relay, daemon_url


@contextmanager
def ctrl_c_after(seconds):
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


class Streams(DaemonTest):
    @classmethod
    def setUpClass(cls):
        with fetchline.connect() as client:
            run = client.submit(LOCKED, sample_cycles=100)
            cls.ended, cls.rows = run.id, list(run.samples("core0.*"))

    def test_goes_on_without_a_gap_when_connections_break(self):
        relay = self.closing(Relay(budget=50_000))
        stream = self.closing(fetchline.connect(relay.url)).get(self.ended).samples("core0.*")
        self.assertEqual(list(stream), self.rows)
        self.assertGreater(relay.connections, 4)
        self.assertEqual(stream.gaps, 0)

    def test_goes_on_after_an_interrupt_in_the_middle_of_an_event(self):
        stream = self.client.get(self.ended).samples("core0.*")
        rows = []
        for owner, name in [(_codec, "decode"), (fetchline._picks, "sample_row")] * 3:
            with patch.object(owner, name, side_effect=KeyboardInterrupt), self.assertRaises(KeyboardInterrupt):
                for row in stream:
                    rows.append(row)
            rows.append(next(stream))
        self.assertEqual([*rows, *stream], self.rows)

    def test_waits_can_be_interrupted_and_losses_are_told(self):
        relay = self.closing(Relay())
        run = self.closing(fetchline.connect(relay.url, reconnect=0.3)).submit(LOCKED, paused=True)
        with self.assertRaises(KeyboardInterrupt), ctrl_c_after(0.05):
            run.result()
        self.assertEqual(run.step(5).cycle, 5)

        live = run.samples(interval=0.01, timeout=30)
        self.assertEqual(next(live)["cycle"], 5)
        relay.cut()
        live.timeout = 1
        with self.assertWarnsRegex(fetchline.GapWarning, "live samples"), self.assertRaises(TimeoutError):
            list(live)
        self.assertEqual(run.step(5).cycle, 10)

        relay.close()
        live.timeout = None
        with self.assertRefused("UNAVAILABLE", "nothing listens there"):
            list(live)
        self.client.get(run.id).delete(force=True)

    def test_outlives_a_restart_of_the_daemon(self):
        def serve(port):
            words = [os.environ["FETCHLINE_NODE"], ROOT / "dist/cli.js", "serve", "--port", str(port)]
            environment = {**os.environ, "XDG_STATE_HOME": os.path.abspath("other-state")}
            daemon = subprocess.Popen(words, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL)
            self.addCleanup(daemon.communicate)
            self.addCleanup(daemon.kill)
            return daemon

        first = serve(0)
        url = first.stdout.readline().decode()
        run = self.closing(fetchline.connect(url)).submit(LOCKED, sample_cycles=100, paused=True).step(2000)
        stream = run.samples("core0.*")
        rows = [next(stream)]
        first.kill()
        first.wait()
        serve(urlsplit(url).port)
        run.resume()
        rows += stream
        self.assertEqual(
            [{**row, "host_seconds": 0} for row in rows], [{**row, "host_seconds": 0} for row in self.rows]
        )


class Addresses(DaemonTest):
    def test_never_shows_the_token(self):
        url = daemon_url()
        start, token = url.split("token=")
        closed = Relay()
        closed.close()
        shown = []
        for wrong, pattern in [
            (f"{url}x", "token is missing or wrong"),
            (f"{url}%0Ax", "no daemon's URL"),
            (url.replace("http", "ftp"), "no daemon's URL"),
            (f"{start.rstrip('/?')}&token={token}", "no daemon's URL"),
            (closed.url, "nothing listens there"),
        ]:
            with self.assertRaisesRegex(fetchline.FetchlineError, pattern) as caught:
                fetchline.connect(wrong)
            shown += traceback.format_exception(caught.exception)
        with self.assertNoLogs(level=logging.DEBUG), fetchline.connect(url) as client:
            shown += [repr(client), repr(vars(client._link))]
        self.assertNotIn(token, "".join(shown))
        with self.assertRefused("UNAVAILABLE", "was closed"):
            client.runs()

    def test_passes_over_daemons_that_are_gone(self):
        folder = Path("stale/fetchline/daemons")
        folder.mkdir(parents=True)
        url, closed = daemon_url(), Relay()
        closed.close()
        (folder / "closed.json").write_text(json.dumps({"url": closed.url, "pid": os.getpid()}))
        (folder / "damaged.json").write_text("{")
        with patch.dict(os.environ, XDG_STATE_HOME="stale"):
            with self.assertRefused("UNAVAILABLE", "fetchline serve"):
                fetchline.connect()
            (folder / "live.json").write_text(json.dumps({"url": url, "pid": os.getpid()}))
            os.utime(folder / "live.json", (0, 0))
            self.assertIn(urlsplit(url).netloc, repr(self.closing(fetchline.connect())))
