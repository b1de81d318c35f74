# Generated from proto/fetchline/v1 by `npm run protocol`. Do not edit.
"""The messages of the daemon's protocol."""
from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field as _field
from typing import Literal

from ._message import Message


@dataclass(frozen=True, kw_only=True, repr=False)
class Request(Message):
    # Chosen by the client, and repeated in the response. Responses may come out of order.
    id: int = 0
    # At most one of these 29:
    # Must come first.
    hello: HelloRequest | None = None
    upload: UploadRequest | None = None
    create: CreateRequest | None = None
    list: ListRequest | None = None
    attach: AttachRequest | None = None
    detach: DetachRequest | None = None
    input: InputRequest | None = None
    pause: PauseRequest | None = None
    step: StepRequest | None = None
    resume: ResumeRequest | None = None
    cancel: CancelRequest | None = None
    save: SaveRequest | None = None
    result: ResultRequest | None = None
    download: DownloadRequest | None = None
    get: GetRequest | None = None
    delete: DeleteRequest | None = None
    fork: ForkRequest | None = None
    rewind: RewindRequest | None = None
    change: ChangeRequest | None = None
    pace: PaceRequest | None = None
    set_breakpoint: SetBreakpointRequest | None = None
    clear_breakpoint: ClearBreakpointRequest | None = None
    journal: JournalRequest | None = None
    inspect: InspectRequest | None = None
    follow: FollowRequest | None = None
    view: ViewRequest | None = None
    series: SeriesRequest | None = None
    catalogue: CatalogueRequest | None = None
    # As `create`, but only says whether the run could start.
    validate: CreateRequest | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class ServerMessage(Message):
    # At most one of these 2:
    response: Response | None = None
    event: Event | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Response(Message):
    id: int = 0
    # At most one of these 13:
    failure: Failure | None = None
    # For detach, input, save, delete and validate.
    done: Empty | None = None
    # For create, attach, get, fork, and each request that controls a run.
    run: Run | None = None
    hello: HelloReply | None = None
    upload: UploadReply | None = None
    list: ListReply | None = None
    result: ResultReply | None = None
    download: DownloadReply | None = None
    journal: JournalReply | None = None
    inspect: InspectReply | None = None
    follow: FollowReply | None = None
    # For view and catalogue.
    document: Document | None = None
    series: SeriesReply | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Event(Message):
    """Clients ignore kinds that they do not know."""
    # The id of the `attach` request.
    subscription: int = 0
    # At most one of these 9:
    # The state on attaching, and after each change. A slow client gets only the latest.
    state: Run | None = None
    sample: Sample | None = None
    output: Output | None = None
    output_dropped: OutputDropped | None = None
    # The guest has started to wait for an `input` request.
    input_wanted: Empty | None = None
    # The run has ended and all its output has been sent. This is the last event.
    end: Run | None = None
    bus_events: BusEvents | None = None
    rewound: Rewound | None = None
    gap: Gap | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Sample(Message):
    progress: Progress | None = None
    # Totals so far, under the names of the result's `stats`.
    statistics: Mapping[str, float] = _field(default_factory=dict)
    # How many samples before this one were left out because the client was slow.
    skipped: int = 0
    # Host time that the run has spent simulating, for rates.
    host_seconds: float = 0.0


OutputStream = Literal[
    "STREAM_UNSPECIFIED",
    "STDOUT",
    "STDERR",
]


@dataclass(frozen=True, kw_only=True, repr=False)
class Output(Message):
    stream: OutputStream = "STREAM_UNSPECIFIED"
    data: bytes = b""
    # The bytes of both streams that come before these.
    offset: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class OutputDropped(Message):
    """The guest wrote more than the daemon keeps. Sent once, just before `end`."""
    bytes: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class Rewound(Message):
    """The run has gone back. Forget the samples after `cycle` and the output from `output_offset` on."""
    cycle: int = 0
    output_offset: int = 0
    # The run's new `epoch`.
    epoch: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class Gap(Message):
    """Something that was asked for is missing from the stream, and will not come."""
    reason: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class ForkRequest(Message):
    """Makes a new run that shares this one's past. With no settings it ends as its parent does."""
    run_id: str = ""
    # The parent's present cycle if absent. A parent that has ended needs one.
    cycle: int | None = None
    # A change at that cycle, in place of the parent's later ones.
    settings: Sequence[str] = ()
    name: str = ""
    paused: bool = False
    # The cycle at which to stop, in place of the parent's.
    cycles: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class RewindRequest(Message):
    """Takes a run that has not ended back to an earlier cycle. Answered when it is paused there."""
    run_id: str = ""
    cycle: int = 0
    # Forget the changes from that cycle on. Otherwise they are made again when their cycles come.
    drop_changes: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class ChangeRequest(Message):
    """Changes prefetchers or throttles at the present cycle, in place of any changes still to come."""
    run_id: str = ""
    # KEY=VALUE.
    settings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class PaceRequest(Message):
    run_id: str = ""
    # Simulated cycles for each second of host time, at most; 0 for full speed.
    cycles_per_second: float = 0.0


@dataclass(frozen=True, kw_only=True, repr=False)
class SetBreakpointRequest(Message):
    """The new breakpoint is the last of the reply's."""
    run_id: str = ""
    breakpoint: Breakpoint | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class ClearBreakpointRequest(Message):
    run_id: str = ""
    # 0 for all.
    id: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class JournalRequest(Message):
    run_id: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class JournalReply(Message):
    # Oldest first.
    entries: Sequence[JournalEntry] = ()
    # How the run was made, with its workloads as uploads and its machine resolved.
    create_json: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class JournalEntry(Message):
    """A command that took effect."""
    # Milliseconds since 1970, UTC.
    at_ms: int = 0
    # Where the run stood afterwards.
    cycle: int = 0
    # The kind of request.
    command: str = ""
    # Its other fields.
    arguments_json: str = ""


RunState = Literal[
    "STATE_UNSPECIFIED",
    "RUNNING",
    "PAUSED",
    "FINISHED",
    "ABORTED",
    "QUEUED",
]


@dataclass(frozen=True, kw_only=True, repr=False)
class Run(Message):
    """One simulation on the daemon."""
    id: str = ""
    state: RunState = "STATE_UNSPECIFIED"
    workloads: Sequence[str] = ()
    cores: int = 0
    # Milliseconds since 1970, UTC.
    created_at_ms: int = 0
    progress: Progress | None = None
    # The guest is blocked until a client sends standard input.
    waiting_for_input: bool = False
    # Once FINISHED: the result's `status`.
    status: str = ""
    # Why it was ABORTED, or why the daemon has PAUSED it.
    failure: Failure | None = None
    # Runs without timing, so `progress.cycle` counts turns and not cycles.
    functional: bool = False
    name: str = ""
    # Of a fork: the run and the cycle that it came from.
    parent_id: str = ""
    fork_cycle: int = 0
    # In the order of their cycles. Those after `progress.cycle` are still to come.
    changes: Sequence[Change] = ()
    breakpoints: Sequence[Breakpoint] = ()
    # While PAUSED at a breakpoint: its id, and what happened.
    hit_breakpoint: int = 0
    stop_reason: str = ""
    # 0 for full speed.
    cycles_per_second: float = 0.0
    # How often it has been rewound.
    epoch: int = 0
    # It is simulating from a snapshot up to `progress.cycle`, after a fork, a rewind or a crash.
    catching_up: bool = False
    # 0 until it has ended.
    ended_at_ms: int = 0
    # What `input` requests have given it so far. Absent from a daemon that ignores their `offset`.
    input_bytes: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Change(Message):
    """New prefetchers or throttles, from the start of a cycle on."""
    cycle: int = 0
    # KEY=VALUE.
    settings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class Breakpoint(Message):
    """Pauses a run at the end of the cycle in which its condition is met."""
    # Given by the daemon.
    id: int = 0
    # At most one of these 5:
    # Before this cycle is simulated.
    cycle: int | None = None
    # An instruction at this address retires, or one that loads or stores there. A virtual address in decimal
    # or with 0x, or a symbol; FIRST..LAST for a range.
    address: str | None = None
    # The lock of this name or address is acquired; "*" for any.
    lock: str | None = None
    # A phase of this name begins: one of `Progress.phase`, or of a scenario; "*" for any.
    phase: str | None = None
    statistic: Threshold | None = None
    # With `address` or `lock`: only on this core.
    core: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class Threshold(Message):
    """Met when the sum of the statistics that match `pattern` crosses `value`."""
    pattern: str = ""
    value: float = 0.0
    # Falls to it, rather than rises to it.
    below: bool = False
    # It is tested at the multiples of this; 1,000 if 0.
    every_cycles: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class Progress(Message):
    # Since the very start, fast-forward and warm-up included.
    cycle: int = 0
    instructions: int = 0
    # "fast-forward", "warm-up", "measuring" or "finishing". Later releases may add phases.
    phase: str = ""
    # The share that is done, where the run's length is known.
    fraction: float | None = None


FailureCode = Literal[
    "CODE_UNSPECIFIED",
    "INVALID",
    "NOT_FOUND",
    "WRONG_STATE",
    "LIMIT_EXCEEDED",
    "UNSUPPORTED",
    "CHECK_FAILED",
    "INTERNAL",
    "UNAVAILABLE",
]


@dataclass(frozen=True, kw_only=True, repr=False)
class Failure(Message):
    code: FailureCode = "CODE_UNSPECIFIED"
    message: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class NamedUpload(Message):
    """An uploaded file, under the name by which the run knows it."""
    name: str = ""
    sha256: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class RunRecipe(Message):
    """All that decides the outcome of a run from its start."""
    # Programs, traces or one traffic file. Several make a mix, and one upload may be named more than once.
    workloads: Sequence[NamedUpload] = ()
    # A whole machine, as in a result's `machine`. Excludes `settings`.
    machine_json: str = ""
    # "default" if empty. With `machine_json` it only gives mechanisms their defaults in later changes.
    preset: str = ""
    # KEY=VALUE, applied to the preset.
    settings: Sequence[str] = ()
    guest_arguments: Sequence[str] = ()
    # NAME=VALUE.
    environment: Sequence[str] = ()
    # The only files that the guest can read.
    files: Sequence[NamedUpload] = ()
    # Instructions of each core before measurement starts.
    warmup: int = 0
    # Measured instructions of each core; all if absent.
    instructions: int | None = None
    # 1 if absent.
    seed: int | None = None
    functional: bool = False
    check: bool = False
    # Instructions of each core to execute without timing before the warm-up.
    fast_forward: int = 0
    # Execute without timing up to the first region marker. Excludes `fast_forward`.
    fast_forward_to_region: bool = False
    # The traces have 96-byte cloudsuite records.
    cloudsuite: bool = False
    # A trace starts again at its end. Needs a limit in instructions or cycles.
    wrap: bool = False
    # The client's own warnings about this recipe, which the result repeats.
    warnings: Sequence[str] = ()
    # In place of `workloads`: the names of bundled ones.
    bundled: Sequence[str] = ()
    # In place of `workloads`: the text of a YAML scenario or load.
    yaml: NamedText | None = None
    # NAME=VALUE, for `bundled` or `yaml`.
    parameters: Sequence[str] = ()
    changes: Sequence[Change] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class NamedText(Message):
    name: str = ""
    text: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class SnapshotSource(Message):
    """A snapshot from which to go on. It holds its programs and guest files; its traces must be uploaded
    too.
    """
    sha256: str = ""
    # If any: in place of the snapshot's own list. They must begin with those that it has made.
    changes: Sequence[Change] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class WrittenFile(Message):
    # The guest's name for it. Not to be trusted as a path.
    name: str = ""
    size: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class EventFilter(Message):
    """An event passes if it meets every part that is given."""
    # Patterns for the component that receives it, where `*` stands for any text.
    components: Sequence[str] = ()
    # Such as "GetM".
    kinds: Sequence[str] = ()
    # Its line overlaps this: an address in decimal or with 0x, or a symbol; FIRST..LAST for a range.
    address: str = ""
    # `address` is physical, rather than virtual.
    physical: bool = False
    # On behalf of this core. In a mix it also says whose virtual addresses are meant.
    core: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class BusEvent(Message):
    """A message as it reaches a component."""
    cycle: int = 0
    component: str = ""
    kind: str = ""
    # The physical address of its line, with 0x.
    address: str = ""
    core: int = 0
    # What started it, such as "Load" or "Prefetch".
    origin: str = ""
    # The component that sent it, where that is known.
    sender: str = ""
    # With 0x; empty where no instruction is behind it.
    pc: str = ""
    # Whatever else this kind says, in words.
    detail: str = ""
    # When it entered the interconnect; `cycle` for a message that takes another way.
    sent_cycle: int = 0
    # Where its line is in the workload, with 0x; empty for a page table or synthetic traffic.
    virtual_address: str = ""
    # The variable or function that the access behind it wanted, where that is known.
    symbol: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class BusEvents(Message):
    events: Sequence[BusEvent] = ()
    # How many before these were left out, because there were too many or the client was slow.
    dropped: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class InspectRequest(Message):
    """Shows a part of the machine as it is now."""
    run_id: str = ""
    # A component's name, or "memory". If empty, the reply lists what can be inspected.
    target: str = ""
    # As in `EventFilter`. It picks a cache set, a directory entry or bytes of memory.
    address: str = ""
    physical: bool = False
    core: int | None = None
    # A cache set by its number.
    set: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class InspectReply(Message):
    cycle: int = 0
    tables: Sequence[Table] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class Table(Message):
    title: str = ""
    columns: Sequence[str] = ()
    rows: Sequence[Row] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class Row(Message):
    cells: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class FollowRequest(Message):
    """Advances a paused run until its next miss has been served."""
    run_id: str = ""
    # Only a miss of this core, or for this address, as in `EventFilter`.
    core: int | None = None
    address: str = ""
    physical: bool = False
    # Give up after so many cycles; 1,000,000 if 0.
    max_cycles: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class FollowReply(Message):
    run: Run | None = None
    # In order. Empty if no such miss came.
    hops: Sequence[BusEvent] = ()
    # Whether the last hop is the miss's end.
    complete: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class ViewRequest(Message):
    """A structured description of a run, live or finished."""
    run_id: str = ""
    # "machine", "topology", "profiles", "timeline" or "prefetchers".
    name: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class Document(Message):
    json: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class SeriesRequest(Message):
    """Recorded samples, thinned to what a chart can show. They hold totals, so rates between them stay
    exact.
    """
    run_id: str = ""
    # Each statistic that matches one of these gets a column.
    patterns: Sequence[str] = ()
    # Each of these gets one column, with the sum of the statistics that match it.
    sums: Sequence[str] = ()
    from_cycle: int = 0
    to_cycle: int | None = None
    # 1,000 if 0.
    max_points: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class SeriesReply(Message):
    cycles: Sequence[float] = ()
    # Since the very start, as in `Progress`.
    instructions: Sequence[float] = ()
    # Statistics start again from zero when "measuring" begins.
    phases: Sequence[str] = ()
    columns: Sequence[Column] = ()
    # How many samples the range holds.
    total: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class Column(Message):
    name: str = ""
    values: Sequence[float] = ()


@dataclass(frozen=True, kw_only=True, repr=False)
class HelloRequest(Message):
    # The highest version that the client speaks.
    protocol_version: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class HelloReply(Message):
    # The version in force on this connection.
    protocol_version: int = 0
    release: str = ""
    max_frame_bytes: int = 0
    max_upload_bytes: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class UploadRequest(Message):
    """One chunk of a file. Chunks come in order on one connection; offset 0 starts afresh. A chunk without
    data asks whether the daemon has the file already.
    """
    # Of the whole file, in lower-case hexadecimal.
    sha256: str = ""
    size: int = 0
    offset: int = 0
    data: bytes = b""


@dataclass(frozen=True, kw_only=True, repr=False)
class UploadReply(Message):
    complete: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class CreateRequest(Message):
    """Answered once the workload has been loaded, so bad input fails here and leaves no run."""
    # At most one of these 2:
    recipe: RunRecipe | None = None
    snapshot: SnapshotSource | None = None
    # The cycle, counted from the very start, at which to stop.
    cycles: int | None = None
    # Keep a snapshot if the run stops at `cycles`.
    save_snapshot: bool = False
    paused: bool = False
    # An upload that the guest reads as its standard input.
    input_sha256: str = ""
    # After that the guest waits for `input` requests, instead of meeting the end of its input.
    keep_input_open: bool = False
    # A label for people.
    name: str = ""
    # Record a sample at each multiple of this. If 0, as often as costs the run a few percent.
    sample_cycles: int = 0
    # Record what each thread does when, for the view "timeline".
    timeline: bool = False
    # The most memory that the run's process may use, if less than the daemon allows.
    memory_bytes: int = 0
    # As in `PaceRequest`.
    cycles_per_second: float = 0.0


@dataclass(frozen=True, kw_only=True, repr=False)
class ListRequest(Message):
    # Only the newest so many; all if 0.
    limit: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class GetRequest(Message):
    run_id: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class DeleteRequest(Message):
    """Removes a run that has ended, with all that is stored for it. Its forks stay whole."""
    run_id: str = ""
    # Also if it has not ended.
    force: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class CatalogueRequest(Message):
    """What this daemon can run: presets, workloads, prefetchers, throttles and settings."""


@dataclass(frozen=True, kw_only=True, repr=False)
class ListReply(Message):
    # Oldest first.
    runs: Sequence[Run] = ()
    # Those beyond `limit` included.
    total: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class AttachRequest(Message):
    """Starts a stream of events that carry this request's id, and end with `end`."""
    run_id: str = ""
    # Host time between samples; 250 if 0. There is at most one for each slice of the run.
    sample_interval_ms: int = 0
    # Samples carry all statistics as well as progress.
    statistics: bool = False
    # Send the guest's output.
    output: bool = False
    # Samples carry the statistics that match any of these, where `*` stands for any text.
    patterns: Sequence[str] = ()
    # In place of samples by host time, send every recorded sample. None is ever skipped.
    recorded: bool = False
    # With `recorded`: only samples after this cycle.
    after_cycle: int | None = None
    # With `output`: leave out so many bytes.
    output_offset: int = 0
    # The run's `epoch` when those two positions were noted. If it has been rewound since, `rewound` comes
    # first.
    epoch: int | None = None
    # Send the bus events that pass this filter, from now on.
    events: EventFilter | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class DetachRequest(Message):
    # The id of the `attach` request.
    subscription: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class InputRequest(Message):
    run_id: str = ""
    data: bytes = b""
    # Nothing follows `data`.
    end: bool = False
    # Where `data` belongs among the run's `input_bytes`; at their end if absent. Bytes that the run has
    # already are not added again, so the request is safe to repeat. A gap, or other bytes there, is INVALID.
    offset: int | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class PauseRequest(Message):
    run_id: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class StepRequest(Message):
    """Advances a paused run by whole cycles, until the first of the given counts is reached, or a
    breakpoint. Answered when it is paused again or has ended.
    """
    run_id: str = ""
    cycles: int = 0
    # Retired by all cores together, or by `core`.
    instructions: int = 0
    core: int | None = None
    # Bus events that pass `filter`.
    events: int = 0
    filter: EventFilter | None = None


@dataclass(frozen=True, kw_only=True, repr=False)
class ResumeRequest(Message):
    run_id: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class CancelRequest(Message):
    """Answered when the run has ended."""
    run_id: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class SaveRequest(Message):
    """Takes a snapshot of a paused run, in place of any earlier one."""
    run_id: str = ""


@dataclass(frozen=True, kw_only=True, repr=False)
class ResultRequest(Message):
    run_id: str = ""
    # Answer when the run ends, instead of failing with WRONG_STATE.
    wait: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class ResultReply(Message):
    # The result file.
    result_json: str = ""
    written_files: Sequence[WrittenFile] = ()
    has_snapshot: bool = False


@dataclass(frozen=True, kw_only=True, repr=False)
class DownloadRequest(Message):
    run_id: str = ""
    # At most one of these 2:
    snapshot: Empty | None = None
    # A name from `ResultReply.written_files`.
    written_file: str | None = None
    offset: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class DownloadReply(Message):
    # As many bytes from `offset` as the daemon puts in one chunk.
    data: bytes = b""
    # Of the whole item.
    size: int = 0


@dataclass(frozen=True, kw_only=True, repr=False)
class Empty(Message):
    pass
