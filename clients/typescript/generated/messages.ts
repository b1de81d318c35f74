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
);

export type ServerMessage =
  { kind?: undefined } | { kind: 'response'; response: Response } | { kind: 'event'; event: Event };

export type Response = {
  id: number;
} & (
  | { kind?: undefined }
  | { kind: 'failure'; failure: Failure }
  | { kind: 'done'; /** For detach, input and save. */ done: Empty }
  | { kind: 'run'; /** For create, attach, pause, step, resume and cancel. */ run: Run }
  | { kind: 'hello'; hello: HelloReply }
  | { kind: 'upload'; upload: UploadReply }
  | { kind: 'list'; list: ListReply }
  | { kind: 'result'; result: ResultReply }
  | { kind: 'download'; download: DownloadReply }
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
};

export type OutputStream = 'STREAM_UNSPECIFIED' | 'STDOUT' | 'STDERR';

/** The guest wrote more than the daemon keeps. Sent once, just before `end`. */
export type OutputDropped = {
  bytes: number;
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
} & (
  | { source?: undefined }
  | { source: 'recipe'; recipe: RunRecipe }
  | { source: 'snapshot'; snapshot: SnapshotSource }
);

export type ListRequest = Record<string, never>;

export type ListReply = {
  /** Oldest first. */
  runs: Run[];
};

/** Starts a stream of events that carry this request's id, and end with `end`. */
export type AttachRequest = {
  runId: string;
  /** Host time between samples; 250 if 0. There is at most one for each slice of the run. */
  sampleIntervalMs: number;
  /** Samples carry all statistics as well as progress. */
  statistics: boolean;
  /** Send the guest's output, from its first byte. */
  output: boolean;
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
};

export type PauseRequest = {
  runId: string;
};

/** Advances a paused run. Answered when it is paused again or has ended. */
export type StepRequest = {
  runId: string;
  cycles: number;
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
  failure: Failure | null;
  /** Runs without timing, so `progress.cycle` counts turns and not cycles. */
  functional: boolean;
};

export type RunState = 'STATE_UNSPECIFIED' | 'RUNNING' | 'PAUSED' | 'FINISHED' | 'ABORTED';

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
  /** A whole machine, as in a result's `machine`. Excludes `preset` and `settings`. */
  machineJson: string;
  /** "default" if empty. */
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
};

/** A snapshot from which to go on. It holds its programs and guest files; its traces must be uploaded too. */
export type SnapshotSource = {
  sha256: string;
};

export type WrittenFile = {
  /** The guest's name for it. Not to be trusted as a path. */
  name: string;
  size: number;
};
