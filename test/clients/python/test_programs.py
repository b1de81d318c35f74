import hashlib
import tracemalloc

import fetchline
from support import DaemonTest, Relay

MIB = 1024 * 1024


class Programs(DaemonTest):
    def guest(self, *arguments, **options):
        return self.client.submit("./guest", arguments=arguments, functional=True, **options)

    def test_hands_over_files_and_fetches_them(self):
        shown = self.guest("show", "in.txt", files={"in.txt": b"one "}, environment={"GREETING": "twö"})
        self.assertEqual(shown.text(), "one twö")
        writer = self.guest("write", "out.txt")
        self.assertEqual(writer.result().written_files, {"out.txt": 18})
        self.assertEqual(writer.read_file("out.txt"), b"written as out.txt")

    def test_feeds_input(self):
        large = b"0123456789" * (MIB // 4)
        run = self.guest("echo", stdin=large, keep_input_open=True)
        self.assertIn("waiting for input", repr(run.wait()))
        run.send_input("last", end=True)
        self.assertTrue(run.text() == large.decode() + "last")
        self.assertEqual(run.text("stderr"), "ready\n")

    def test_holds_no_output_for_a_slow_consumer_and_repeats_none(self):
        blocks = 512
        run = self.guest("flood", blocks)
        expected = hashlib.sha256(b"".join(bytes([block % 256]) + bytes(65535) for block in range(blocks)))
        relay = self.closing(Relay(budget=10 * MIB))
        client = self.closing(fetchline.connect(relay.url))
        received = hashlib.sha256()

        tracemalloc.start()
        self.addCleanup(tracemalloc.stop)
        output = client.get(run.id).output()
        self.assertEqual(run.result().status, "completed")
        for piece in output:
            received.update(piece.data)
        self.assertLess(tracemalloc.get_traced_memory()[1], 8 * MIB)
        self.assertEqual(received.hexdigest(), expected.hexdigest())
        self.assertGreater(relay.connections, 3)
