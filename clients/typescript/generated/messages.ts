// Generated from proto/fetchline/v1 by `npm run protocol`. Do not edit.

export type Request = {
  /** Chosen by the client, and repeated in the response. Responses may come out of order. */
  id: number;
} & (
  | { kind?: undefined }
  | { kind: 'hello'; /** Must come first. */ hello: HelloRequest }
  | { kind: 'upload'; upload: UploadRequest }
  | { kind: 'create'; create: CreateRequest }
  | { kind: 'list'; list: ListRequest }
  | { kind: 'attach'; attach: AttachRequest }
  | { kind: 'detach'; detach: DetachRequest }
  | { kind: 'input'; input: InputRequest }
  | { kind: 'pause'; pause: PauseRequest }
  | { kind: 'step'; step: StepRequest }
  | { kind: 'resume'; resume: ResumeRequest }
  | { kind: 'cancel'; cancel: CancelRequest }
  | { kind: 'save'; save: SaveRequest }
  | { kind: 'result'; result: ResultRequest }
  | { kind: 'download'; download: DownloadRequest }
  | { kind: 'get'; get: GetRequest }
  | { kind: 'delete'; delete: DeleteRequest }
  | { kind: 'fork'; fork: ForkRequest }
  | { kind: 'rewind'; rewind: RewindRequest }
  | { kind: 'change'; change: ChangeRequest }
  | { kind: 'pace'; pace: PaceRequest }
  | { kind: 'setBreakpoint'; setBreakpoint: SetBreakpointRequest }
  | { kind: 'clearBreakpoint'; clearBreakpoint: ClearBreakpointRequest }
  | { kind: 'journal'; journal: JournalRequest }
  | { kind: 'inspect'; inspect: InspectRequest }
  | { kind: 'follow'; follow: FollowRequest }
  | { kind: 'view'; view: ViewRequest }
  | { kind: 'series'; series: SeriesRequest }
  | { kind: 'catalogue'; catalogue: CatalogueRequest }
  | {
      kind: 'validate'; /** As `create`, but only says whether the run could start. */
      validate: CreateRequest;
    }
);

export type ServerMessage =
  { kind?: undefined } | { kind: 'response'; response: Response } | { kind: 'event'; event: Event };

export type Response = {
  id: number;
} & (
  | { kind?: undefined }
  | { kind: 'failure'; failure: Failure }
  | { kind: 'done'; /** For detach, input, save, delete and validate. */ done: Empty }
  | { kind: 'run'; /** For create, attach, get, fork, and each request that controls a run. */ run: Run }
  | { kind: 'hello'; hello: HelloReply }
  | { kind: 'upload'; upload: UploadReply }
  | { kind: 'list'; list: ListReply }
  | { kind: 'result'; result: ResultReply }
  | { kind: 'download'; download: DownloadReply }
  | { kind: 'journal'; journal: JournalReply }
  | { kind: 'inspect'; inspect: InspectReply }
  | { kind: 'follow'; follow: FollowReply }
  | { kind: 'document'; /** For view and catalogue. */ document: Document }
  | { kind: 'series'; series: SeriesReply }
);

/** Clients ignore kinds that they do not know. */
export type Event = {
  /** The id of the `attach` request. */
  subscription: number;
} & (
  | { kind?: undefined }
  | {
      kind: 'state'; /** The state on attaching, and after each change. A slow client gets only the latest. */
      state: Run;
    }
  | { kind: 'sample'; sample: Sample }
  | { kind: 'output'; output: Output }
  | { kind: 'outputDropped'; outputDropped: OutputDropped }
  | { kind: 'inputWanted'; /** The guest has started to wait for an `input` request. */ inputWanted: Empty }
  | {
      kind: 'end'; /** The run has ended and all its output has been sent. This is the last event. */
      end: Run;
    }
  | { kind: 'busEvents'; busEvents: BusEvents }
  | { kind: 'rewound'; rewound: Rewound }
  | { kind: 'gap'; gap: Gap }
);

export type Sample = {
  progress: Progress | null;
  /** Totals so far, under the names of the result's `stats`. */
  statistics: Record<string, number>;
  /** How many samples before this one were left out because the client was slow. */
  skipped: number;
  /** Host time that the run has spent simulating, for rates. */
  hostSeconds: number;
};

export type Output = {
  stream: OutputStream;
  data: Uint8Array;
  /** The bytes of both streams that come before these. */
  offset: number;
};

export type OutputStream = 'STREAM_UNSPECIFIED' | 'STDOUT' | 'STDERR';

/** The guest wrote more than the daemon keeps. Sent once, just before `end`. */
export type OutputDropped = {
  bytes: number;
};

/** The run has gone back. Forget the samples after `cycle` and the output from `output_offset` on. */
export type Rewound = {
  cycle: number;
  outputOffset: number;
  /** The run's new `epoch`. */
  epoch: number;
};

/** Something that was asked for is missing from the stream, and will not come. */
export type Gap = {
  reason: string;
};

/** Makes a new run that shares this one's past. With no settings it ends as its parent does. */
export type ForkRequest = {
  runId: string;
  /** The parent's present cycle if absent. A parent that has ended needs one. */
  cycle?: number;
  /** A change at that cycle, in place of the parent's later ones. */
  settings: string[];
  name: string;
  paused: boolean;
  /** The cycle at which to stop, in place of the parent's. */
  cycles?: number;
};

/** Takes a run that has not ended back to an earlier cycle. Answered when it is paused there. */
export type RewindRequest = {
  runId: string;
  cycle: number;
  /** Forget the changes from that cycle on. Otherwise they are made again when their cycles come. */
  dropChanges: boolean;
};

/** Changes prefetchers or throttles at the present cycle, in place of any changes still to come. */
export type ChangeRequest = {
  runId: string;
  /** KEY=VALUE. */
  settings: string[];
};

export type PaceRequest = {
  runId: string;
  /** Simulated cycles for each second of host time, at most; 0 for full speed. */
  cyclesPerSecond: number;
};

/** The new breakpoint is the last of the reply's. */
export type SetBreakpointRequest = {
  runId: string;
  breakpoint: Breakpoint | null;
};

export type ClearBreakpointRequest = {
  runId: string;
  /** 0 for all. */
  id: number;
};

export type JournalRequest = {
  runId: string;
};

export type JournalReply = {
  /** Oldest first. */
  entries: JournalEntry[];
  /** How the run was made, with its workloads as uploads and its machine resolved. */
  createJson: string;
};

/** A command that took effect. */
export type JournalEntry = {
  /** Milliseconds since 1970, UTC. */
  atMs: number;
  /** Where the run stood afterwards. */
  cycle: number;
  /** The kind of request. */
  command: string;
  /** Its other fields. */
  argumentsJson: string;
};

/** One simulation on the daemon. */
export type Run = {
  id: string;
  state: RunState;
  workloads: string[];
  cores: number;
  /** Milliseconds since 1970, UTC. */
  createdAtMs: number;
  progress: Progress | null;
  /** The guest is blocked until a client sends standard input. */
  waitingForInput: boolean;
  /** Once FINISHED: the result's `status`. */
  status: string;
  /** Why it was ABORTED, or why the daemon has PAUSED it. */
  failure: Failure | null;
  /** Runs without timing, so `progress.cycle` counts turns and not cycles. */
  functional: boolean;
  name: string;
  /** Of a fork: the run and the cycle that it came from. */
  parentId: string;
  forkCycle: number;
  /** In the order of their cycles. Those after `progress.cycle` are still to come. */
  changes: Change[];
  breakpoints: Breakpoint[];
  /** While PAUSED at a breakpoint: its id, and what happened. */
  hitBreakpoint: number;
  stopReason: string;
  /** 0 for full speed. */
  cyclesPerSecond: number;
  /** How often it has been rewound. */
  epoch: number;
  /** It is simulating from a snapshot up to `progress.cycle`, after a fork, a rewind or a crash. */
  catchingUp: boolean;
  /** 0 until it has ended. */
  endedAtMs: number;
  /** What `input` requests have given it so far. Absent from a daemon that ignores their `offset`. */
  inputBytes?: number;
};

export type RunState = 'STATE_UNSPECIFIED' | 'RUNNING' | 'PAUSED' | 'FINISHED' | 'ABORTED' | 'QUEUED';

/** New prefetchers or throttles, from the start of a cycle on. */
export type Change = {
  cycle: number;
  /** KEY=VALUE. */
  settings: string[];
};

/** Pauses a run at the end of the cycle in which its condition is met. */
export type Breakpoint = {
  /** Given by the daemon. */
  id: number;
  /** With `address` or `lock`: only on this core. */
  core?: number;
} & (
  | { condition?: undefined }
  | { condition: 'cycle'; /** Before this cycle is simulated. */ cycle: number }
  | {
      condition: 'address'; /** An instruction at this address retires, or one that loads or stores there. A virtual address in decimal or with 0x, or a symbol; FIRST..LAST for a range. */
      address: string;
    }
  | { condition: 'lock'; /** The lock of this name or address is acquired; "*" for any. */ lock: string }
  | {
      condition: 'phase'; /** A phase of this name begins: one of `Progress.phase`, or of a scenario; "*" for any. */
      phase: string;
    }
  | { condition: 'statistic'; statistic: Threshold }
);

/** Met when the sum of the statistics that match `pattern` crosses `value`. */
export type Threshold = {
  pattern: string;
  value: number;
  /** Falls to it, rather than rises to it. */
  below: boolean;
  /** It is tested at the multiples of this; 1,000 if 0. */
  everyCycles: number;
};

export type Progress = {
  /** Since the very start, fast-forward and warm-up included. */
  cycle: number;
  instructions: number;
  /** "fast-forward", "warm-up", "measuring" or "finishing". Later releases may add phases. */
  phase: string;
  /** The share that is done, where the run's length is known. */
  fraction?: number;
};

export type Failure = {
  code: FailureCode;
  message: string;
};

export type FailureCode =
  | 'CODE_UNSPECIFIED'
  | 'INVALID'
  | 'NOT_FOUND'
  | 'WRONG_STATE'
  | 'LIMIT_EXCEEDED'
  | 'UNSUPPORTED'
  | 'CHECK_FAILED'
  | 'INTERNAL'
  | 'UNAVAILABLE';

/** An uploaded file, under the name by which the run knows it. */
export type NamedUpload = {
  name: string;
  sha256: string;
};

/** All that decides the outcome of a run from its start. */
export type RunRecipe = {
  /** Programs, traces or one traffic file. Several make a mix, and one upload may be named more than once. */
  workloads: NamedUpload[];
  /** A whole machine, as in a result's `machine`. Excludes `settings`. */
  machineJson: string;
  /** "default" if empty. With `machine_json` it only gives mechanisms their defaults in later changes. */
  preset: string;
  /** KEY=VALUE, applied to the preset. */
  settings: string[];
  guestArguments: string[];
  /** NAME=VALUE. */
  environment: string[];
  /** The only files that the guest can read. */
  files: NamedUpload[];
  /** Instructions of each core before measurement starts. */
  warmup: number;
  /** Measured instructions of each core; all if absent. */
  instructions?: number;
  /** 1 if absent. */
  seed?: number;
  functional: boolean;
  check: boolean;
  /** Instructions of each core to execute without timing before the warm-up. */
  fastForward: number;
  /** Execute without timing up to the first region marker. Excludes `fast_forward`. */
  fastForwardToRegion: boolean;
  /** The traces have 96-byte cloudsuite records. */
  cloudsuite: boolean;
  /** A trace starts again at its end. Needs a limit in instructions or cycles. */
  wrap: boolean;
  /** The client's own warnings about this recipe, which the result repeats. */
  warnings: string[];
  /** In place of `workloads`: the names of bundled ones. */
  bundled: string[];
  /** In place of `workloads`: the text of a YAML scenario or load. */
  yaml: NamedText | null;
  /** NAME=VALUE, for `bundled` or `yaml`. */
  parameters: string[];
  changes: Change[];
};

export type NamedText = {
  name: string;
  text: string;
};

/** A snapshot from which to go on. It holds its programs and guest files; its traces must be uploaded too. */
export type SnapshotSource = {
  sha256: string;
  /** If any: in place of the snapshot's own list. They must begin with those that it has made. */
  changes: Change[];
};

export type WrittenFile = {
  /** The guest's name for it. Not to be trusted as a path. */
  name: string;
  size: number;
};

/** An event passes if it meets every part that is given. */
export type EventFilter = {
  /** Patterns for the component that receives it, where `*` stands for any text. */
  components: string[];
  /** Such as "GetM". */
  kinds: string[];
  /** Its line overlaps this: an address in decimal or with 0x, or a symbol; FIRST..LAST for a range. */
  address: string;
  /** `address` is physical, rather than virtual. */
  physical: boolean;
  /** On behalf of this core. In a mix it also says whose virtual addresses are meant. */
  core?: number;
};

/** A message as it reaches a component. */
export type BusEvent = {
  cycle: number;
  component: string;
  kind: string;
  /** The physical address of its line, with 0x. */
  address: string;
  core: number;
  /** What started it, such as "Load" or "Prefetch". */
  origin: string;
  /** The component that sent it, where that is known. */
  sender: string;
  /** With 0x; empty where no instruction is behind it. */
  pc: string;
  /** Whatever else this kind says, in words. */
  detail: string;
  /** When it entered the interconnect; `cycle` for a message that takes another way. */
  sentCycle: number;
  /** Where its line is in the workload, with 0x; empty for a page table or synthetic traffic. */
  virtualAddress: string;
  /** The variable or function that the access behind it wanted, where that is known. */
  symbol: string;
};

export type BusEvents = {
  events: BusEvent[];
  /** How many before these were left out, because there were too many or the client was slow. */
  dropped: number;
};

/** Shows a part of the machine as it is now. */
export type InspectRequest = {
  runId: string;
  /** A component's name, or "memory". If empty, the reply lists what can be inspected. */
  target: string;
  /** As in `EventFilter`. It picks a cache set, a directory entry or bytes of memory. */
  address: string;
  physical: boolean;
  core?: number;
  /** A cache set by its number. */
  set?: number;
};

export type InspectReply = {
  cycle: number;
  tables: Table[];
};

export type Table = {
  title: string;
  columns: string[];
  rows: Row[];
};

export type Row = {
  cells: string[];
};

/** Advances a paused run until its next miss has been served. */
export type FollowRequest = {
  runId: string;
  /** Only a miss of this core, or for this address, as in `EventFilter`. */
  core?: number;
  address: string;
  physical: boolean;
  /** Give up after so many cycles; 1,000,000 if 0. */
  maxCycles: number;
};

export type FollowReply = {
  run: Run | null;
  /** In order. Empty if no such miss came. */
  hops: BusEvent[];
  /** Whether the last hop is the miss's end. */
  complete: boolean;
};

/** A structured description of a run, live or finished. */
export type ViewRequest = {
  runId: string;
  /** "machine", "topology", "profiles", "timeline" or "prefetchers". */
  name: string;
};

export type Document = {
  json: string;
};

/** Recorded samples, thinned to what a chart can show. They hold totals, so rates between them stay exact. */
export type SeriesRequest = {
  runId: string;
  /** Each statistic that matches one of these gets a column. */
  patterns: string[];
  /** Each of these gets one column, with the sum of the statistics that match it. */
  sums: string[];
  fromCycle: number;
  toCycle?: number;
  /** 1,000 if 0. */
  maxPoints: number;
};

export type SeriesReply = {
  cycles: number[];
  /** Since the very start, as in `Progress`. */
  instructions: number[];
  /** Statistics start again from zero when "measuring" begins. */
  phases: string[];
  columns: Column[];
  /** How many samples the range holds. */
  total: number;
};

export type Column = {
  name: string;
  values: number[];
};

export type HelloRequest = {
  /** The highest version that the client speaks. */
  protocolVersion: number;
};

export type HelloReply = {
  /** The version in force on this connection. */
  protocolVersion: number;
  release: string;
  maxFrameBytes: number;
  maxUploadBytes: number;
};

/** One chunk of a file. Chunks come in order on one connection; offset 0 starts afresh. A chunk without data asks whether the daemon has the file already. */
export type UploadRequest = {
  /** Of the whole file, in lower-case hexadecimal. */
  sha256: string;
  size: number;
  offset: number;
  data: Uint8Array;
};

export type UploadReply = {
  complete: boolean;
};

/** Answered once the workload has been loaded, so bad input fails here and leaves no run. */
export type CreateRequest = {
  /** The cycle, counted from the very start, at which to stop. */
  cycles?: number;
  /** Keep a snapshot if the run stops at `cycles`. */
  saveSnapshot: boolean;
  paused: boolean;
  /** An upload that the guest reads as its standard input. */
  inputSha256: string;
  /** After that the guest waits for `input` requests, instead of meeting the end of its input. */
  keepInputOpen: boolean;
  /** A label for people. */
  name: string;
  /** Record a sample at each multiple of this. If 0, as often as costs the run a few percent. */
  sampleCycles: number;
  /** Record what each thread does when, for the view "timeline". */
  timeline: boolean;
  /** The most memory that the run's process may use, if less than the daemon allows. */
  memoryBytes: number;
  /** As in `PaceRequest`. */
  cyclesPerSecond: number;
} & (
  | { source?: undefined }
  | { source: 'recipe'; recipe: RunRecipe }
  | { source: 'snapshot'; snapshot: SnapshotSource }
);

export type ListRequest = {
  /** Only the newest so many; all if 0. */
  limit: number;
};

export type GetRequest = {
  runId: string;
};

/** Removes a run that has ended, with all that is stored for it. Its forks stay whole. */
export type DeleteRequest = {
  runId: string;
  /** Also if it has not ended. */
  force: boolean;
};

/** What this daemon can run: presets, workloads, prefetchers, throttles and settings. */
export type CatalogueRequest = Record<string, never>;

export type ListReply = {
  /** Oldest first. */
  runs: Run[];
  /** Those beyond `limit` included. */
  total: number;
};

/** Starts a stream of events that carry this request's id, and end with `end`. */
export type AttachRequest = {
  runId: string;
  /** Host time between samples; 250 if 0. There is at most one for each slice of the run. */
  sampleIntervalMs: number;
  /** Samples carry all statistics as well as progress. */
  statistics: boolean;
  /** Send the guest's output. */
  output: boolean;
  /** Samples carry the statistics that match any of these, where `*` stands for any text. */
  patterns: string[];
  /** In place of samples by host time, send every recorded sample. None is ever skipped. */
  recorded: boolean;
  /** With `recorded`: only samples after this cycle. */
  afterCycle?: number;
  /** With `output`: leave out so many bytes. */
  outputOffset: number;
  /** The run's `epoch` when those two positions were noted. If it has been rewound since, `rewound` comes first. */
  epoch?: number;
  /** Send the bus events that pass this filter, from now on. */
  events: EventFilter | null;
};

export type DetachRequest = {
  /** The id of the `attach` request. */
  subscription: number;
};

export type InputRequest = {
  runId: string;
  data: Uint8Array;
  /** Nothing follows `data`. */
  end: boolean;
  /** Where `data` belongs among the run's `input_bytes`; at their end if absent. Bytes that the run has already are not added again, so the request is safe to repeat. A gap, or other bytes there, is INVALID. */
  offset?: number;
};

export type PauseRequest = {
  runId: string;
};

/** Advances a paused run by whole cycles, until the first of the given counts is reached, or a breakpoint. Answered when it is paused again or has ended. */
export type StepRequest = {
  runId: string;
  cycles: number;
  /** Retired by all cores together, or by `core`. */
  instructions: number;
  core?: number;
  /** Bus events that pass `filter`. */
  events: number;
  filter: EventFilter | null;
};

export type ResumeRequest = {
  runId: string;
};

/** Answered when the run has ended. */
export type CancelRequest = {
  runId: string;
};

/** Takes a snapshot of a paused run, in place of any earlier one. */
export type SaveRequest = {
  runId: string;
};

export type ResultRequest = {
  runId: string;
  /** Answer when the run ends, instead of failing with WRONG_STATE. */
  wait: boolean;
};

export type ResultReply = {
  /** The result file. */
  resultJson: string;
  writtenFiles: WrittenFile[];
  hasSnapshot: boolean;
};

export type DownloadRequest = {
  runId: string;
  offset: number;
} & (
  | { item?: undefined }
  | { item: 'snapshot'; snapshot: Empty }
  | { item: 'writtenFile'; /** A name from `ResultReply.written_files`. */ writtenFile: string }
);

export type DownloadReply = {
  /** As many bytes from `offset` as the daemon puts in one chunk. */
  data: Uint8Array;
  /** Of the whole item. */
  size: number;
};

export type Empty = Record<string, never>;
