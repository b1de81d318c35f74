import fetchline
from support import LOCKED, DaemonTest


class Controls(DaemonTest):
    def test_breaks_steps_follows_and_rewinds(self):
        run = self.client.submit(LOCKED, paused=True, sample_cycles=500, timeline=True)
        point = run.set_breakpoint(lock="guard")
        self.assertEqual(run.resume().wait().info.hit_breakpoint, point.id)
        self.assertIn("guard", repr(run))
        self.assertEqual(run.clear_breakpoint(point).info.breakpoints, ())
        with self.assertRefused("INVALID", "exactly one"):
            run.set_breakpoint(cycle=1, lock="*")

        before = run.info.progress
        self.assertEqual(run.step(10).cycle, before.cycle + 10)
        self.assertGreaterEqual(run.step(instructions=50).info.progress.instructions, before.instructions + 50)
        writes = fetchline.EventFilter(kinds="GetM")
        with run.bus_events(writes, timeout=30) as events:
            run.step(events=1, filter=writes)
            event = next(events)
        self.assertEqual((event["kind"], event["cycle"]), ("GetM", run.cycle - 1))

        miss = run.follow(address="counter")
        self.assertTrue(miss.complete)
        self.assertEqual(miss.hops[-1]["cycle"], run.cycle - 1)
        self.assertIn("core0.l1d", repr(run.inspect()))
        self.assertEqual(run.inspect("memory", address="counter").cycle, run.cycle)
        self.assertTrue(run.view("timeline")["recorded"])

        changed_at = run.change({"l1d.prefetcher": "next-line"}).cycle
        self.assertEqual(run.info.changes, (fetchline.messages.Change(
            cycle=changed_at, settings=("l1d.prefetcher=next-line",)
        ),))
        samples = run.samples()
        while next(samples)["cycle"] < 1500:
            pass
        self.assertEqual(run.rewind(700, drop_changes=True).cycle, 700)
        run.resume()
        with self.assertWarnsRegex(fetchline.GapWarning, "rewound to cycle 700"):
            self.assertIn(1000, [row["cycle"] for row in samples])
        self.assertEqual(samples.gaps, 1)
        self.assertEqual(run.result().stats, self.client.submit(LOCKED).result().stats)
        self.assertEqual([row["command"] for row in run.journal()][-3:], ["change", "rewind", "resume"])

        run.delete()
        self.assertNotIn(run.id, [other.id for other in self.client.runs()])
        with self.assertRefused("NOT_FOUND", run.id):
            run.samples()

    def test_paces_pauses_and_cancels(self):
        run = self.client.submit("jacobi", parameters={"size": 16, "sweeps": 1e6}, pace=1000)
        with self.assertRaises(TimeoutError):
            run.result(timeout=0.05)
        with run.samples("llc.misses", interval=0.01) as live:
            self.assertLessEqual({"cycle", "skipped", "llc.misses"}, set(next(live)))
        self.assertEqual(run.pause().pace(0).info.cycles_per_second, 0)
        self.assertEqual(self.client.get(run.id).info.state, "PAUSED")
        with self.assertRefused("WRONG_STATE", run.id):
            run.delete()
        self.assertEqual(run.cancel().result().status, "cancelled")
        self.assertIn("jacobi", [entry["name"] for entry in self.client.catalogue()["workloads"]])

    def test_uploads_a_trace_and_goes_on_from_a_snapshot(self):
        run = self.client.submit("mixed.trace", machine="champsim", warmup=1000, instructions=5e3, paused=True)
        run.step(2000).save("trace.snapshot")
        result = run.resume().result()
        self.assertEqual(result.instructions, 5000)
        self.assertEqual(self.client.submit("trace.snapshot").result().digest, result.digest)
        with self.assertRefused("INVALID", "a snapshot holds"):
            self.client.submit("trace.snapshot", seed=0)
