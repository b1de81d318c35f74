import asyncio
import codecs
import json
from pathlib import Path

import fetchline
from fetchline._text_file import read_text
from support import LOCKED, DaemonTest


class Scenarios(DaemonTest):
    expected = json.loads(Path("locked.json").read_text())

    def test_runs_streams_and_forks(self):
        run = self.client.submit(LOCKED, parameters={"lock": "ticket"}, sample_cycles=1000, name="base", paused=True)
        stream = run.samples("core0.l1d.*")
        run.step(3000)
        rows = [next(stream), next(stream)]
        twin = run.fork()
        variant = run.fork({"l1d.prefetcher": "next-line"}, name="variant")
        run.resume()
        rows += stream

        result = run.result()
        self.assertEqual((result.digest, result.stats), (self.expected["digest"], self.expected["stats"]))
        self.assertEqual(twin.result().digest, result.digest)
        self.assertEqual(result.stats["core0.l1d.prefetch.issued"], 0)
        self.assertGreater(variant.result().stats["core0.l1d.prefetch.issued"], 0)
        self.assertEqual((variant.info.parent_id, variant.info.fork_cycle), (run.id, 3000))

        self.assertLessEqual(set(range(1000, run.cycle, 1000)), {row["cycle"] for row in rows})
        self.assertEqual(rows[-1]["core0.l1d.misses"], result.stats["core0.l1d.misses"])
        self.assertEqual({type(value) for row in rows for value in row.values()}, {int, float, str})
        self.assertEqual(
            [(row["cycle"], row["core0.l1d.misses"]) for row in run.series(["core0.l1d.misses"])],
            [(row["cycle"], row["core0.l1d.misses"]) for row in rows],
        )
        self.assertEqual(list(run.samples("core0.l1d.*", after_cycle=rows[1]["cycle"])), rows[2:])
        misses = result.rows("CORE*.l1d.misses")
        self.assertEqual([row["statistic"] for row in misses], [f"core{core}.l1d.misses" for core in range(4)])
        total = run.series(sums="core*.l1d.misses", max_points=2)[-1]["core*.l1d.misses"]
        self.assertEqual(total, sum(row["value"] for row in misses))
        self.assertEqual(list(result.row(["llc.misses"]))[-2:], ["digest", "llc.misses"])
        self.assertEqual(repr(run), f"<Run {run.id} (base): completed at cycle {run.cycle:,}>")

    def test_reads_files_as_people_save_them(self):
        text = "# Zähler\n" + LOCKED.read_text()
        windows = text.replace("\n", "\r\n")
        for data in (
            codecs.BOM_UTF8 + windows.encode() + b"\x1a",
            codecs.BOM_UTF16_BE + windows.encode("utf-16-be"),
            text.encode("utf-16-le"),
            text.replace("\n", "\r").encode("utf-16-be"),
            windows.encode("utf-16"),
        ):
            Path("locked.txt").write_bytes(data)
            self.assertEqual(read_text(Path("locked.txt")), text)

        async def in_a_notebook():
            return self.client.submit("locked.txt", parameters="lock=ticket").result()

        self.assertEqual(asyncio.run(in_a_notebook()).stats, self.expected["stats"])

    def test_names_what_is_wrong(self):
        Path("LATIN.YML").write_bytes("format: 1\n# Zähler\n".encode("latin-1"))
        Path("script.ts").write_text("export default 1")
        broken = fetchline.Yaml(LOCKED.read_text().replace("counter += 1", "countr += 1"), "mine")
        for pattern, workloads, options in [
            (r"mine\.yaml:17\b.*countr", [broken], {}),
            ("line 2 is not valid UTF-8", ["LATIN.YML"], {}),
            ("missing.yaml: No such file", ["missing.yaml"], {}),
            ("needs Node", ["script.ts"], {}),
            ("not a regular file", ["./"], {}),
            (r"fetchline.Yaml\(text\)", [broken.text], {}),
            ("run alone", [LOCKED, "jacobi"], {}),
            (r"submit\(\*workloads\)", [["jacobi"]], {}),
            ("at least one workload", [], {}),
            ("cycles must be a whole number", ["jacobi"], {"cycles": "10k"}),
            ("warmup must be a whole number", ["jacobi"], {"warmup": -1}),
            ("wrong type", ["jacobi"], {"name": 3}),
        ]:
            with self.subTest(pattern), self.assertRefused("INVALID", pattern):
                self.client.submit(*workloads, **options)
