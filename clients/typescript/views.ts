// The JSON documents that a `view` request returns. Later releases may add fields.

export interface Views {
  machine: MachineView;
  topology: TopologyView;
  profiles: ProfilesView;
  timeline: TimelineView;
  prefetchers: PrefetchersView;
}

export type ViewName = keyof Views;

/** The configuration now in force, as in a result's `machine`. */
export type MachineView = Record<string, unknown>;

export interface View {
  /** The first cycle that has not been simulated. */
  cycle: number;
  /** What was left out to keep the document small, in words; null if nothing. */
  cut: string | null;
}

export interface TopologyView extends View {
  /** "mesh", "crossbar", a kind of tree, or "none" for a run without timing. */
  kind: string;
  nodes: TopologyNode[];
  links: TopologyLink[];
}

export type NodeKind =
  | 'core'
  | 'cache'
  | 'coherence'
  | 'bank'
  | 'generator'
  | 'router'
  | 'crossbar'
  | 'memory'
  | 'channel'
  | 'client'
  | 'multiplexer'
  | 'queue'
  | 'prefetcher';

export type CoreState = 'running' | 'spinning' | 'sleeping' | 'idle' | 'done';

export interface TopologyNode {
  /** A target for `inspect`, and the name that events use. */
  name: string;
  kind: NodeKind;
  /** Its cell of the grid. The parts of a tile share one, and so do a core and its caches. */
  column: number;
  row: number;
  /** These three are of a core. `activity` is in words, such as "waiting for lock". */
  state?: CoreState;
  thread?: string;
  activity?: string;
}

export interface TopologyLink {
  from: string;
  to: string;
  /** What it has carried since cycle 0, so two views give a rate. Null within a core, where nothing counts. */
  load: number | null;
  /** A link between routers carries at most one flit a cycle, and one in a tree one request. */
  unit: 'flits' | 'requests';
}

export interface ProfilesView extends View {
  /** As a result's `profiles`, so far. */
  programs: { workload: string; sync: SyncProfile; memory: MemoryProfile | null }[];
}

/** In cycles. */
export interface Durations {
  total: number;
  mean: number;
  max: number;
}

export interface SyncProfile {
  timed: boolean;
  locks: {
    name: string;
    inferred: boolean;
    acquisitions: number;
    shared: number;
    contended: number;
    wait: Durations;
    hold: Durations;
    handOffs: number;
    handOff: Durations;
    fairness: number;
    waitFairness: number;
    overtakes: number;
    threads: { name: string; acquisitions: number; waitCycles: number }[];
    sources: string[];
  }[];
  barriers: {
    name: string;
    inferred: boolean;
    episodes: number;
    skew: Durations;
    wait: Durations;
    mostOftenLast: { thread: string; episodes: number };
    sources: string[];
  }[];
  phases: { name: string; cycles: number; threadCycles: number }[];
  lockCount: number;
  barrierCount: number;
}

export interface SharingMisses {
  trueMisses: number;
  falseMisses: number;
  missCycles: number;
}

export interface MemoryProfile {
  cycles: number;
  busyCycles: number;
  stallCycles: number;
  contendedLineCount: number;
  contendedLines: (SharingMisses & {
    address: string;
    sharing: 'true' | 'false';
    invalidations: number;
    variables: string[];
    cores: number[];
    sources: (SharingMisses & { source: string })[];
  })[];
  scatteredSharing: (SharingMisses & { source: string; sharing: 'true' | 'false'; example: string })[];
  stalls: ({ source: string } & Record<
    'cycles' | 'l2' | 'llc' | 'coherence' | 'memory' | 'translation',
    number
  >)[];
}

export interface TimelineView extends View {
  /** False unless the run was created with `timeline`. */
  recorded: boolean;
  clockMHz: number;
  programs: ProgramTimeline[];
}

/** `ready` is waiting for a core. */
export type SpanKind = 'running' | 'spinning' | 'sleeping' | 'holding' | 'barrier' | 'ready' | 'phase';

/** `label` is an index into the program's `labels`. */
export type Span = [start: number, end: number, label: number];

export interface ProgramTimeline {
  workload: string;
  labels: { kind: SpanKind; name: string }[];
  /** Each list is in order of time, and has no overlaps. */
  threads: { index: number; name: string; spans: Span[]; phases: Span[] }[];
  /** `from` and `to` are threads' indices. */
  handOffs: { lock: string; from: number; released: number; to: number; acquired: number }[];
  /** At barriers whose waits have no known end. */
  arrivals: { barrier: string; thread: number; cycle: number }[];
}

export interface PrefetchersView extends View {
  engines: EngineState[];
}

/** One copy of a prefetcher. */
export interface EngineState {
  name: string;
  /** Such as "core0.l2" or "llc.bank1"; "llc" if it serves all banks; "tree.prefetcher" at a tree's root. */
  cache: string;
  /** Null if it serves all. */
  core: number | null;
  /** Since cycle 0; on a tree, of the measured region. */
  outcomes: { issued: number; used: number; late: number; inFlight: number };
  /** Its own statistics, which start again when measurement begins. */
  counters: Record<string, number>;
  /** These two come from its `describe` hook. */
  values: Record<string, number | string | boolean>;
  series: { name: string; xLabel: string; x: (number | string)[]; y: number[] }[];
  /** Why that hook gave nothing, if it failed. */
  error?: string;
  /** `level` counts from 1, the gentlest, to `levels`. */
  throttle: { name: string; level: number; levels: number; degree: number; distance: number } | null;
}
