import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { isDeepStrictEqual } from 'node:util';
import { deserialize, serialize } from 'node:v8';
import { InputError } from '../kernel/errors.js';
import { withFile } from '../kernel/file-errors.js';
import { hashFile } from '../kernel/hash-file.js';
import type { SavedNode } from '../kernel/state-capture.js';
import { validateMachine } from '../machine/resolve.js';
import type { GuestConsole } from '../ports/workload.js';
import { Plugins } from './plugins/plugins.js';
import { hashPlugins, type PluginSource } from './plugins/source.js';
import type { InputFile, MachineChange, RunRequest } from './request.js';
import { RunState } from './run-state.js';
import {
  readSnapshotFile,
  SNAPSHOT_FORMATS,
  writeSnapshotFile,
  type EmbeddedFile,
  type SnapshotFile,
  type SnapshotHeader,
  type FileReference,
} from './snapshot-file.js';
import { identified } from './workloads/workload-kind.js';

export interface ResumeOptions {
  /** The cycle, counted from the very start, at which to stop again; or null. */
  cycles: number | null;
  /** Where traces are kept under their SHA-256. If given, no path in the snapshot is opened. */
  traceFolder?: string;
  /** If given, the snapshot may hold no plug-ins but these, and no other code in it is run. */
  plugins?: readonly PluginSource[];
  /** In place of the snapshot's whole list. It must begin with those that were applied. */
  changes?: MachineChange[];
}

export interface SaveOptions {
  /** Files in this folder are named by their SHA-256. They are left out, and must be there on resuming. */
  hashFolder?: string;
}

export interface Reopened {
  request: RunRequest;
  state: RunState;
  /** Holds the programs and guest files until the run is closed. */
  folder: string;
}

export function saveSnapshot(
  path: string,
  request: RunRequest,
  state: RunState,
  { hashFolder }: SaveOptions,
): void {
  const files: Uint8Array[] = [];
  const embed = (name: string, bytes: Uint8Array): EmbeddedFile => ({ name, part: files.push(bytes) - 1 });
  const hashes = new Map<string, string>();
  const isStored = (file: InputFile): boolean => dirname(file.path) === hashFolder;
  const refer = (file: InputFile): FileReference => {
    const sha256 = isStored(file) ? basename(file.path) : (hashes.get(file.path) ?? hashFile(file.path));
    hashes.set(file.path, sha256);
    return { name: file.name, path: file.path, sha256 };
  };
  const { list, applied } = state.schedule;
  const recipe = {
    ...request,
    cycles: undefined,
    plugins: request.plugins && state.neededPlugins,
    changes: list.length === 0 ? undefined : [...list],
    workloads: request.workloads.map((file, index) => {
      const image = state.imageOf(index);
      return image === null || isStored(file)
        ? refer(file)
        : { ...embed(file.name, image), guestArguments: file.guestArguments };
    }),
    files: request.files.map((file) =>
      isStored(file)
        ? refer(file)
        : embed(
            file.name,
            withFile(`save ${file.name}`, () => readFileSync(file.path)),
          ),
    ),
  };
  const outputBytes = { stdout: 0, stderr: 0 };
  for (const { process } of state.tenants) {
    outputBytes.stdout += process?.outputLengths().stdout ?? 0;
    outputBytes.stderr += process?.outputLengths().stderr ?? 0;
  }
  writeSnapshotFile(path, {
    header: {
      format: list.length === 0 ? SNAPSHOT_FORMATS.plain : SNAPSHOT_FORMATS.withChanges,
      build: buildId(),
      cycle: state.context.bus.now,
      appliedChanges: list.length === 0 ? undefined : applied,
      outputBytes,
      timeline: state.recordsTimeline,
      recipe,
    },
    // A plug-in may keep state in closures, where a snapshot can neither reach it nor tell that it is there.
    state: serialize(state.hasUsedPlugins ? [] : state.capture()),
    input: state.tenants.at(0)?.process?.inputJournal() ?? new Uint8Array(),
    files,
  });
}

export function openSnapshot(path: string, console: GuestConsole, options: ResumeOptions): Reopened {
  const snapshot = readSnapshotFile(path);
  const { recipe, cycle } = snapshot.header;
  if (options.cycles !== null && options.cycles <= cycle) {
    throw new InputError(
      `the snapshot is already at cycle ${cycle}; --cycles counts from the start, so raise it`,
    );
  }
  if (options.changes !== undefined) checkKeepsPast(snapshot.header, options.changes);
  const held = recipe.plugins?.map((source) => trusted(source, options.plugins));
  // A later change may pick any that are allowed.
  const plugins = options.plugins?.length ? [...options.plugins] : held;
  const folder = withFile('unpack the snapshot', () => mkdtempSync(join(tmpdir(), 'fetchline-')));
  const unpack = ({ part, ...named }: EmbeddedFile): InputFile => {
    const file = { ...named, path: join(folder, String(part)) };
    withFile('unpack the snapshot', () => writeFileSync(file.path, snapshot.files[part]));
    return file;
  };
  const find = (file: EmbeddedFile | FileReference): InputFile =>
    'part' in file ? unpack(file) : findTrace(file, path, options.traceFolder);
  try {
    const request: RunRequest = {
      ...recipe,
      workloads: recipe.workloads.map(find).map(identified),
      files: recipe.files.map(find),
      machine: validateMachine(recipe.machine, new Plugins(plugins).catalogue),
      plugins,
      cycles: options.cycles,
      changes: options.changes ?? recipe.changes,
    };
    const nodes = snapshot.header.build === buildId() ? readNodes(snapshot.state) : null;
    const holdsPlugin = nodes?.length === 0;
    // A restore that fails half-way may have written over the settings.
    const untouched = structuredClone(request);
    const restored = nodes === null || holdsPlugin ? null : restore(snapshot.header, nodes, request, console);
    if (restored !== null) return { request, folder, state: restored };
    return { request: untouched, folder, state: replay(snapshot, untouched, console, holdsPlugin) };
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  }
}

export function pluginsOfSnapshot(path: string): PluginSource[] {
  return readSnapshotFile(path).header.recipe.plugins ?? [];
}

/** A snapshot's changes, applied and scheduled. */
export function changesOfSnapshot(path: string): MachineChange[] {
  return readSnapshotFile(path).header.recipe.changes ?? [];
}

/** The traces that a snapshot needs, found on this host. */
export function tracesOfSnapshot(path: string): InputFile[] {
  const { workloads } = readSnapshotFile(path).header.recipe;
  return workloads.flatMap((file) => ('part' in file ? [] : [findTrace(file, path)]));
}

function trusted(source: PluginSource, allowed: readonly PluginSource[] | undefined): PluginSource {
  if (allowed === undefined) return source;
  const same = allowed.find((other) => hashPlugins([other]) === hashPlugins([source]));
  if (same !== undefined) return same;
  throw new InputError(
    `the snapshot was saved with the plug-in ${source.modules[0].name}, and no --plugin has the same code; ` +
      'give that file as it was then (for a daemon, to `fetchline serve`)',
  );
}

function checkKeepsPast(
  { recipe, appliedChanges = 0, cycle }: SnapshotHeader,
  changes: MachineChange[],
): void {
  const past = recipe.changes?.slice(0, appliedChanges) ?? [];
  const isKept = ({ cycle, settings }: MachineChange, index: number): boolean =>
    changes.at(index)?.cycle === cycle && isDeepStrictEqual(changes[index].settings, settings);
  if (past.every(isKept) && changes.slice(past.length).every((change) => change.cycle >= cycle)) return;
  throw new InputError(
    `the snapshot is already at cycle ${cycle}; keep the changes that it has made, and add none before that cycle`,
  );
}

/** Null if they cannot be read, as when a later Node has written them. */
function readNodes(state: Uint8Array): SavedNode[] | null {
  try {
    const nodes: unknown = deserialize(state);
    return Array.isArray(nodes) ? (nodes as SavedNode[]) : null;
  } catch {
    return null;
  }
}

/** Null if this code cannot take over the saved state. */
function restore(
  header: SnapshotHeader,
  nodes: SavedNode[],
  request: RunRequest,
  console: GuestConsole,
): RunState | null {
  const state = new RunState(request, console, { timeline: header.timeline });
  try {
    state.restore(nodes, header.appliedChanges ?? 0);
    return state;
  } catch (error) {
    closeWhatCanBe(state);
    if (error instanceof InputError) throw error;
    return null;
  }
}

function closeWhatCanBe(halfRestored: RunState): void {
  try {
    halfRestored.close();
  } catch {
    // What it held open goes with the process.
  }
}

/** Starts the recipe afresh, with the saved input, and repeats no output. */
function replay(
  { header, input }: SnapshotFile,
  request: RunRequest,
  console: GuestConsole,
  holdsPlugin: boolean,
): RunState {
  const shown = { ...header.outputBytes };
  let unread = input;
  const replaying: GuestConsole = {
    read() {
      const bytes = unread.length > 0 ? unread : console.read();
      unread = new Uint8Array();
      return bytes;
    },
    write(stream, bytes) {
      const repeated = Math.min(shown[stream], bytes.length);
      shown[stream] -= repeated;
      if (repeated < bytes.length) console.write(stream, bytes.subarray(repeated));
    },
  };
  const state = new RunState(request, replaying, { timeline: header.timeline });
  const cause = holdsPlugin ? 'holds a plug-in' : 'comes from another build of Fetchline';
  state.context.warn(`The snapshot ${cause}, so it was simulated again from the start.`);
  return state;
}

/** Looks where the trace was, then beside the snapshot, then in the working directory. */
function findTrace({ name, path, sha256 }: FileReference, snapshotPath: string, folder?: string): InputFile {
  const places =
    folder === undefined
      ? [path, join(dirname(snapshotPath), basename(name)), basename(name)]
      : [join(folder, sha256)];
  const found = places.find(
    (place) => existsSync(place) && (folder !== undefined || hashFile(place) === sha256),
  );
  if (found !== undefined) return { name, path: found };
  const fix = folder === undefined ? 'put it beside the snapshot' : 'upload it first';
  throw new InputError(`the snapshot needs the trace ${name}, unchanged since it was saved; ${fix}`);
}

let knownBuildId: string | undefined;

function buildId(): string {
  return (knownBuildId ??= hashOwnCode());
}

/** The simulator's own code decides the layout of the state. The dashboard has no part in it. */
function hashOwnCode(): string {
  const here = dirname(fileURLToPath(import.meta.url));
  const root = import.meta.url.endsWith('.ts') ? dirname(here) : here;
  const hash = createHash('sha256');
  const names = readdirSync(root, { recursive: true, encoding: 'utf8' }).filter(
    (name) => /\.(c?js|ts)$/.test(name) && dirname(name) !== 'web',
  );
  for (const name of names.sort()) hash.update(readFileSync(join(root, name)));
  return hash.digest('hex');
}
