from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar

from . import _picks, messages as m
from ._arguments import FilePath, Patterns, Place, Settings, assignments, count, flattened, optional_count, place, texts
from ._attachment import Attachment
from ._errors import expect, file_errors, invalid
from ._link import Link, deadline_after
from ._result import Result
from ._rows import FollowedMiss, Row, Tables, journal_row, series_rows
from ._stream import Stream
from ._uploads import chunk_bytes

T = TypeVar("T")

# The daemon always sends samples; these two ask for as few as it can.
_RARELY_MS = 2**31
_LAST_CYCLE = 2**53 - 1


class Run:
    """A simulation on the daemon. Its controls return it, so that calls chain and a notebook shows its state."""

    def __init__(self, link: Link, info: m.Run) -> None:
        self._link = link
        self.id = info.id
        self.info = info
        """What the daemon last said of it; see `refresh`."""

    @property
    def cycle(self) -> int:
        """As of `info`."""
        return self.info.progress.cycle if self.info.progress else 0

    def __repr__(self) -> str:
        info = self.info
        state = "waiting for input" if info.waiting_for_input else info.status or info.state.lower()
        instructions = info.progress.instructions if info.progress else 0
        where = f"after {instructions:,} instructions" if info.functional else f"at cycle {self.cycle:,}"
        reason = info.failure.message if info.failure else info.stop_reason
        return f"<Run {self.id} ({info.name or ' '.join(info.workloads)}): {state} {where}{reason and ': '}{reason}>"

    def refresh(self) -> Run:
        self.info = expect(self._read(m.Request(get=m.GetRequest(run_id=self.id))).run)
        return self

    def wait(self, timeout: float | None = None) -> Run:
        """Waits until it is paused, as at a breakpoint, needs input, or has ended."""
        deadline = deadline_after(timeout)
        attachment = Attachment(self._link, m.AttachRequest(run_id=self.id, sample_interval_ms=_RARELY_MS))
        event = None
        try:
            while event := attachment.after(event, deadline):
                info = event.state or event.end
                if event.input_wanted or info and (info.state not in ("RUNNING", "QUEUED") or info.waiting_for_input):
                    break
        finally:
            attachment.close()
        return self.refresh()

    def result(self, timeout: float | None = None) -> Result:
        """Waits for the end. A paused run ends only if something resumes it."""
        request = m.Request(result=m.ResultRequest(run_id=self.id, wait=True))
        reply = expect(self._link.request(request, repeatable=True, timeout=timeout).result)
        return Result(self.refresh().info, reply)

    # Controls

    def pause(self) -> Run:
        return self._control(m.Request(pause=m.PauseRequest(run_id=self.id)))

    def resume(self) -> Run:
        return self._control(m.Request(resume=m.ResumeRequest(run_id=self.id)))

    def cancel(self) -> Run:
        """Ends it, with a result."""
        return self._control(m.Request(cancel=m.CancelRequest(run_id=self.id)))

    def delete(self, *, force: bool = False) -> None:
        """Removes all that is stored for it; with `force`, also if it has not ended."""
        self._link.request(m.Request(delete=m.DeleteRequest(run_id=self.id, force=force)))

    def step(
        self,
        cycles: int = 0,
        *,
        instructions: int = 0,
        core: int | None = None,
        events: int = 0,
        filter: m.EventFilter | None = None,
    ) -> Run:
        """Advances a paused run to the first of: cycles, instructions (of `core`), events (that pass `filter`)."""
        step = m.StepRequest(
            run_id=self.id,
            cycles=count("cycles", cycles),
            instructions=count("instructions", instructions),
            core=optional_count("core", core),
            events=count("events", events),
            filter=filter,
        )
        return self._control(m.Request(step=step))

    def pace(self, cycles_per_second: float) -> Run:
        """0 for full speed."""
        return self._control(m.Request(pace=m.PaceRequest(run_id=self.id, cycles_per_second=cycles_per_second)))

    def set_breakpoint(
        self,
        *,
        cycle: int | None = None,
        address: Place | None = None,
        lock: Place | None = None,
        phase: str | None = None,
        statistic: m.Threshold | None = None,
        core: int | None = None,
    ) -> m.Breakpoint:
        """Takes one condition. `core` narrows `address` or `lock`."""
        if sum(condition is not None for condition in (cycle, address, lock, phase, statistic)) != 1:
            raise invalid("a breakpoint has exactly one of: cycle, address, lock, phase, statistic")
        wanted = m.Breakpoint(
            cycle=optional_count("cycle", cycle),
            address=None if address is None else place(address),
            lock=None if lock is None else place(lock),
            phase=phase,
            statistic=statistic,
            core=optional_count("core", core),
        )
        self._control(m.Request(set_breakpoint=m.SetBreakpointRequest(run_id=self.id, breakpoint=wanted)))
        return self.info.breakpoints[-1]

    def clear_breakpoint(self, which: m.Breakpoint | int | None = None) -> Run:
        """All of them unless one is given, or its id."""
        number = optional_count("a breakpoint's id", which.id if isinstance(which, m.Breakpoint) else which, 1)
        return self._control(m.Request(clear_breakpoint=m.ClearBreakpointRequest(run_id=self.id, id=number or 0)))

    def change(self, settings: Settings) -> Run:
        """Changes prefetchers or throttles at the present cycle."""
        return self._control(m.Request(change=m.ChangeRequest(run_id=self.id, settings=assignments(settings))))

    def fork(
        self,
        settings: Settings = (),
        *,
        cycle: int | None = None,
        name: str = "",
        paused: bool = False,
        cycles: int | None = None,
    ) -> Run:
        """A new run that shares this one's past up to `cycle` (now, if None), and stops at `cycles`."""
        fork = m.ForkRequest(
            run_id=self.id,
            settings=assignments(settings),
            cycle=optional_count("cycle", cycle),
            name=name,
            paused=paused,
            cycles=optional_count("cycles", cycles, 1),
        )
        return Run(self._link, expect(self._link.request(m.Request(fork=fork)).run))

    def rewind(self, cycle: int, *, drop_changes: bool = False) -> Run:
        """Leaves it paused at an earlier cycle. Later changes are made again, unless they are dropped."""
        rewind = m.RewindRequest(run_id=self.id, cycle=count("cycle", cycle), drop_changes=drop_changes)
        return self._control(m.Request(rewind=rewind))

    def send_input(self, data: bytes | str = b"", *, end: bool = False) -> None:
        """For a run with `keep_input_open`. With `end`, nothing follows."""
        content = data.encode() if isinstance(data, str) else data
        size = chunk_bytes(self._link)
        for start in range(0, max(len(content), 1), size):
            is_last = start + size >= len(content)
            piece = m.InputRequest(run_id=self.id, data=content[start:start + size], end=end and is_last)
            self._link.request(m.Request(input=piece))

    # Looking into it

    def inspect(
        self,
        target: str = "",
        *,
        address: Place = "",
        physical: bool = False,
        core: int | None = None,
        set: int | None = None,
    ) -> Tables:
        """Shows a component, or "memory", as it is now. Without a target, it lists the targets."""
        inspect = m.InspectRequest(
            run_id=self.id,
            target=target,
            address=place(address),
            physical=physical,
            core=optional_count("core", core),
            set=optional_count("set", set),
        )
        return Tables(expect(self._read(m.Request(inspect=inspect)).inspect))

    def follow(
        self, *, core: int | None = None, address: Place = "", physical: bool = False, max_cycles: int | None = None
    ) -> FollowedMiss:
        """Advances a paused run until its next miss has been served."""
        follow = m.FollowRequest(
            run_id=self.id,
            core=optional_count("core", core),
            address=place(address),
            physical=physical,
            max_cycles=optional_count("max_cycles", max_cycles, 1) or 0,
        )
        reply = expect(self._link.request(m.Request(follow=follow)).follow)
        self.info = expect(reply.run)
        return FollowedMiss([asdict(hop) for hop in reply.hops], reply.complete)

    def view(self, name: str) -> dict[str, Any]:
        """The document "machine", "topology", "profiles", "timeline" or "prefetchers"."""
        document = expect(self._read(m.Request(view=m.ViewRequest(run_id=self.id, name=name))).document)
        return dict(json.loads(document.json))

    def series(
        self,
        *patterns: Patterns,
        sums: Iterable[str] = (),
        from_cycle: int = 0,
        to_cycle: int | None = None,
        max_points: int = 1000,
    ) -> list[Row]:
        """The samples recorded so far, thinned evenly. Each of `sums` is one column for all that match it."""
        series = m.SeriesRequest(
            run_id=self.id,
            patterns=flattened(patterns),
            sums=texts(sums),
            from_cycle=count("from_cycle", from_cycle),
            to_cycle=optional_count("to_cycle", to_cycle),
            max_points=count("max_points", max_points, 1),
        )
        return series_rows(expect(self._read(m.Request(series=series)).series))

    def journal(self) -> list[Row]:
        """The commands that took effect, oldest first."""
        reply = expect(self._read(m.Request(journal=m.JournalRequest(run_id=self.id))).journal)
        return [journal_row(entry) for entry in reply.entries]

    # Streams

    def samples(
        self,
        *patterns: Patterns,
        after_cycle: int | None = None,
        interval: float | None = None,
        timeout: float | None = None,
    ) -> Stream[Row]:
        """Every recorded sample from the start, as a row with the statistics that match a pattern.

        With `interval`, it is instead the latest sample every so many seconds of host time.
        """
        if interval is not None and not 0.001 <= interval <= _RARELY_MS / 1000:
            raise invalid("interval is in seconds, from 0.001 to 24 days")
        request = m.AttachRequest(
            patterns=flattened(patterns),
            recorded=interval is None,
            after_cycle=optional_count("after_cycle", after_cycle),
            sample_interval_ms=round(1000 * (interval or 0)),
        )
        return self._stream("samples", request, partial(_picks.samples, live=interval is not None), timeout)

    def output(self, *, offset: int = 0, timeout: float | None = None) -> Stream[m.Output]:
        """The guest's standard output and error in pieces, but for the first `offset` bytes."""
        request = m.AttachRequest(output=True, output_offset=count("offset", offset), sample_interval_ms=_RARELY_MS)
        return self._stream("output", request, _picks.output, timeout)

    def text(self, stream: Literal["stdout", "stderr"] = "stdout") -> str:
        """Waits for the end, and returns all that the guest wrote there."""
        if stream not in ("stdout", "stderr"):
            raise invalid('stream is "stdout" or "stderr"')
        # Once it has ended, no rewind can take output back.
        self.result()
        with self.output() as pieces:
            return b"".join(piece.data for piece in pieces if piece.stream == stream.upper()).decode(errors="replace")

    def bus_events(self, filter: m.EventFilter = m.EventFilter(), *, timeout: float | None = None) -> Stream[Row]:
        """The messages that reach components from now on."""
        request = m.AttachRequest(events=filter, recorded=True, after_cycle=_LAST_CYCLE)
        return self._stream("bus events", request, _picks.bus_events, timeout)

    def events(self, request: m.AttachRequest = m.AttachRequest(), *, timeout: float | None = None) -> Stream[m.Event]:
        """The protocol's own events, with gaps and rewinds among them. `request.run_id` is filled in."""
        return self._stream("events", request, lambda event: [event], timeout)

    # Files

    def read_file(self, name: str) -> bytes:
        """One of the result's `written_files`."""
        return b"".join(self._download(m.DownloadRequest(run_id=self.id, written_file=name)))

    def save(self, path: FilePath) -> None:
        """Writes a snapshot of a paused run, or the one that a run with `save_snapshot` left."""
        if self.refresh().info.state not in ("FINISHED", "ABORTED"):
            self._link.request(m.Request(save=m.SaveRequest(run_id=self.id)))
        target = Path(path).expanduser()
        unfinished = Path(f"{target}.{os.getpid()}.partial")
        with file_errors(f"write {target}"):
            try:
                with unfinished.open("wb") as file:
                    file.writelines(self._download(m.DownloadRequest(run_id=self.id, snapshot=m.Empty())))
                unfinished.replace(target)
            finally:
                unfinished.unlink(missing_ok=True)

    def _control(self, request: m.Request) -> Run:
        self.info = expect(self._link.request(request).run)
        return self

    def _read(self, request: m.Request) -> m.Response:
        return self._link.request(request, repeatable=True)

    def _stream(
        self, what: str, request: m.AttachRequest, pick: Callable[[m.Event], Iterable[T | m.Gap]], timeout: float | None
    ) -> Stream[T]:
        attachment = Attachment(self._link, replace(request, run_id=self.id))
        return Stream(f"{what} of run {self.id}", attachment, pick, timeout)

    def _download(self, item: m.DownloadRequest) -> Iterator[bytes]:
        while True:
            reply = expect(self._read(m.Request(download=item)).download)
            yield reply.data
            item = replace(item, offset=item.offset + len(reply.data))
            if item.offset >= reply.size:
                return
