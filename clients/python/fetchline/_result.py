import json
from fnmatch import fnmatchcase
from glob import escape
from typing import Any

from . import messages as m
from ._arguments import Patterns, flattened
from ._rows import Row


class Result:
    """How a run ended. Figures cover the measured region."""

    def __init__(self, run: m.Run, reply: m.ResultReply) -> None:
        self._run = run
        self.data: dict[str, Any] = json.loads(reply.result_json)
        """The whole result file; see docs/results.md."""
        self.status: str = self.data["status"]
        self.exit_code: int = self.data["exitCode"]
        self.message: str = self.data.get("message", "")
        """Why the run failed or deadlocked."""
        self.cycles: int = self.data["cycles"]
        self.instructions: int = self.data["instructions"]
        self.digest: str = self.data["digest"]
        self.warnings: list[str] = self.data["warnings"]
        self.stats: dict[str, float] = self.data["stats"]
        self.written_files = {file.name: file.size for file in reply.written_files}
        """Sizes by the guest's names, which are not to be trusted as paths."""

    def row(self, *patterns: Patterns) -> Row:
        """The run as one row, with the statistics that match any of the patterns; all if there is none."""
        return {
            "run": self._run.id,
            "name": self._run.name,
            "workloads": " ".join(self._run.workloads),
            "status": self.status,
            "exit_code": self.exit_code,
            "cycles": self.cycles,
            "instructions": self.instructions,
            "digest": self.digest,
            **self._matching(flattened(patterns)),
        }

    def rows(self, *patterns: Patterns) -> list[Row]:
        """One row for each statistic that matches."""
        return [
            {"run": self._run.id, "name": self._run.name, "statistic": statistic, "value": value}
            for statistic, value in self._matching(flattened(patterns)).items()
        ]

    def __repr__(self) -> str:
        status = f"{self.status} with exit code {self.exit_code}" if self.exit_code else self.status
        counts = f"{self.instructions:,} instructions in {self.cycles:,} cycles"
        notes = "".join(f"; {note}" for note in (self.message, *self.warnings) if note)
        return f"<Result of run {self._run.id}: {status}, {counts}{notes}>"

    def _matching(self, patterns: tuple[str, ...]) -> dict[str, float]:
        # As on the daemon, only `*` is special, and letter case is ignored.
        globs = ["*".join(map(escape, pattern.strip().lower().split("*"))) for pattern in patterns or ("*",)]
        return {
            name: value for name, value in self.stats.items() if any(fnmatchcase(name.lower(), glob) for glob in globs)
        }
