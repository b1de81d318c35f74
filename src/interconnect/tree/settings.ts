import * as z from 'zod';
import { choice, flag, integer } from '../../kernel/settings.js';

export const TREE_KINDS = ['bluetree', 'tdm-tree', 'arbiter', 'gsmt'] as const;
export type TreeKind = (typeof TREE_KINDS)[number];
export const MAX_LEAVES = 256;

/** The keys serve a machine whose interconnect is a tree, and also a coherent one with a tree before its memory. */
function of<Schema extends z.ZodType>(kinds: readonly TreeKind[], schema: Schema, further = {}): Schema {
  return schema.meta({ ...schema.meta(), onlyWith: { 'kind|memoryTree': [...kinds], ...further } });
}

function ofPlatform<Schema extends z.ZodType>(
  schema: Schema,
  kinds: readonly TreeKind[] = TREE_KINDS,
): Schema {
  return schema.meta({ ...schema.meta(), onlyWith: { kind: [...kinds] } });
}

function list(min: number, max: number, description: string, length = MAX_LEAVES): z.ZodType<number[]> {
  return z.array(z.int().min(min).max(max)).max(length).default([]).describe(description);
}

const BLUETREE = ['bluetree'] as const;
const TIMED = ['tdm-tree', 'arbiter', 'gsmt'] as const;
const WITH_POLICY = ['arbiter', 'gsmt'] as const;

export const treeKeys = {
  leaves: ofPlatform(integer(0, 0, MAX_LEAVES, 'Inputs of the tree; 0 for one for each core')),
  placement: of(
    TREE_KINDS,
    list(0, MAX_LEAVES - 1, 'The leaf of each client; by default client i has leaf i'),
  ),
  neighbours: ofPlatform(
    choice(
      ['none', 'sequential', 'strided'],
      'none',
      'Saturating generators on the leaves that have no workload, reading every line or every second',
    ),
  ),
  unconnected: ofPlatform(list(0, MAX_LEAVES - 1, 'Leaves that get no neighbour')),

  caches: ofPlatform(
    choice(
      ['both', 'instruction', 'none'],
      'both',
      'The write-through L1s of each core; only without an L1D can cores share data',
    ),
  ),

  prefetcher: ofPlatform(
    z
      .array(z.strictObject({ name: z.string(), parameters: z.record(z.string(), z.unknown()) }))
      .max(1)
      .default([])
      .describe("A prefetcher between the tree's root and memory, by name"),
  ),

  alpha: of(
    BLUETREE,
    integer(1, 1, 64, 'Blocking factor: high-side grants that may go before a waiting low side'),
  ),
  alphas: of(
    BLUETREE,
    list(1, 64, 'That of each multiplexer, level by level from the root; the rest take alpha'),
  ),
  buffering: of(
    BLUETREE,
    choice(
      ['output', 'input'],
      'output',
      'A buffer after each multiplexer, as Wang has it, or before, as Garside has',
    ),
  ),
  bufferDepth: of(BLUETREE, integer(0, 0, 64, 'Packets in each buffer; 0 for 2 at outputs, or 1 at inputs')),
  bufferDepths: of(
    BLUETREE,
    list(1, 64, 'That of the buffer above each multiplexer, in the order of alphas'),
  ),
  rootQueue: of(BLUETREE, integer(0, 0, 4096, 'Entries of a queue before each memory')),
  dummies: of(
    BLUETREE,
    choice(
      ['none', 'youngest', 'oldest'],
      'none',
      'Whether dummy packets keep the root queue full, and which of them makes way for a request',
    ),
  ),
  memories: ofPlatform(integer(1, 1, 256, 'Memories, each under its own tree; a power of two'), BLUETREE),
  memoryLatencies: ofPlatform(
    list(0, 1_000_000, 'Cycles for which each memory is busy with a request; 0 leaves it as memory.* has it'),
    BLUETREE,
  ),
  memoryMap: ofPlatform(
    choice(
      ['line', 'client', 'side'],
      'line',
      'Whether lines take the memories in turn, clients share them out in blocks, or fetches and data have half each',
    ),
    BLUETREE,
  ),
  responseArbiter: ofPlatform(
    choice(
      ['round-robin', 'static-priority'],
      'round-robin',
      "How a router picks between two memories' responses",
    ),
    BLUETREE,
  ),

  policy: of(
    WITH_POLICY,
    choice(
      ['round-robin', 'tdm', 'static-priority', 'fbsp', 'ccsp'],
      'round-robin',
      'Who gets each interval',
    ),
  ),
  interval: of(TIMED, integer(0, 0, 1_000_000, "Cycles between decisions; 0 for the memory's worst gap")),
  queue: of(TIMED, integer(16, 1, 4096, 'Requests that wait at each leaf')),
  slots: of(
    TIMED,
    list(0, MAX_LEAVES - 1, 'The TDM table: the leaf of each slot; by default each has one', 4096),
  ),
  workConserving: of(
    WITH_POLICY,
    flag(false, 'Whether an interval that no entitled leaf wants goes to another'),
  ),
  priorities: of(
    WITH_POLICY,
    list(0, MAX_LEAVES - 1, 'Leaves from the highest priority down; the rest follow in order'),
  ),
  budgets: of(WITH_POLICY, list(0, 4096, "Each leaf's intervals in a frame; by default 1"), {
    policy: ['fbsp', 'ccsp'],
  }),
  frame: of(WITH_POLICY, integer(0, 0, 1_000_000, "Intervals in a frame; 0 for the budgets' sum"), {
    policy: ['fbsp', 'ccsp'],
  }),
  bursts: of(WITH_POLICY, list(1, 4096, "Each leaf's burstiness, in requests; by default 1"), {
    policy: 'ccsp',
  }),
};

export type TreeSettings = z.output<z.ZodObject<typeof treeKeys>>;
