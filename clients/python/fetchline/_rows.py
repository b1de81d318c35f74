"""Replies as flat dicts, which `pandas.DataFrame` and `csv.DictWriter` take as they are."""
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import Any

from . import messages as m

Row = dict[str, Any]


class Tables(dict[str, list[Row]]):
    """Rows by the title of their table. It prints as text."""

    def __init__(self, reply: m.InspectReply) -> None:
        super().__init__()
        self.cycle = reply.cycle
        for table in reply.tables:
            self.setdefault(table.title, []).extend(dict(zip(table.columns, row.cells)) for row in table.rows)

    def __repr__(self) -> str:
        return "\n\n".join(f"{title}\n{_as_text(rows)}" for title, rows in self.items())


@dataclass(frozen=True)
class FollowedMiss:
    hops: list[Row]
    """In order. Empty if no such miss came."""
    complete: bool
    """Whether the last hop is the miss's end."""

    def __repr__(self) -> str:
        columns = ("cycle", "sender", "component", "kind", "address", "detail")
        text = _as_text([{column: hop[column] for column in columns} for hop in self.hops])
        return text if self.complete or not self.hops else f"{text}\n(not served yet)"


def sample_row(sample: m.Sample, live: bool) -> Row:
    progress = sample.progress or m.Progress()
    return {
        "cycle": progress.cycle,
        "instructions": progress.instructions,
        "phase": progress.phase,
        "host_seconds": sample.host_seconds,
        **({"skipped": sample.skipped} if live else {}),
        **sample.statistics,
    }


def series_rows(series: m.SeriesReply) -> list[Row]:
    return [
        {
            "cycle": int(cycle),
            "instructions": int(series.instructions[point]),
            "phase": series.phases[point],
            **{column.name: column.values[point] for column in series.columns},
        }
        for point, cycle in enumerate(series.cycles)
    ]


def journal_row(entry: m.JournalEntry) -> Row:
    return {
        "at": datetime.fromtimestamp(entry.at_ms / 1000, timezone.utc),
        "cycle": entry.cycle,
        "command": entry.command,
        "arguments": entry.arguments_json,
    }


def _as_text(rows: list[Row]) -> str:
    if not rows:
        return "(none)"
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, *([str(row.get(column, "")) for column in columns] for row in rows)]
    widths = [max(map(len, cells)) for cells in zip(*lines)]
    return "\n".join("  ".join(map(str.ljust, line, widths)).rstrip() for line in lines)
