import * as z from 'zod';
import { InputError } from '../../kernel/errors.js';
import { PARSE_ONCE } from '../../kernel/setting-list.js';
import { TRAFFIC_MAGIC } from './patterns.js';

/** As a run gets it, a load for a memory tree is these two lines and then JSON. */
const HEADER = `${TRAFFIC_MAGIC}clients\n`;

export const LOAD_FORMAT = 1;
export const LOAD_LIMITS = {
  clients: 256,
  outstanding: 4096,
  cycles: 1e9,
  requests: 1e9,
  intervals: 100_000,
  stride: 2 ** 20,
};

const cycles = (min: number): z.ZodInt => z.int().min(min).max(LOAD_LIMITS.cycles);

/** Null stands for unlimited. */
const clientSchema = z.strictObject({
  outstanding: z.int().min(0).max(LOAD_LIMITS.outstanding).nullable().default(1),
  requests: z.int().min(0).max(LOAD_LIMITS.requests).nullable().default(100),
  start: cycles(0).default(0),
  /** A list is gone through again and again; a range is drawn from. */
  interval: z
    .union([
      z.array(cycles(1)).min(1).max(LOAD_LIMITS.intervals),
      z
        .strictObject({ from: cycles(1), to: cycles(1) })
        .refine(({ from, to }) => from <= to, 'from is above to'),
    ])
    .default([1]),
  /** In lines; 0 for random addresses. */
  stride: z.int().min(0).max(LOAD_LIMITS.stride).default(0),
  writes: z.number().min(0).max(1).default(0),
  /** What its requests count as, for a prefetcher and for `memoryMap=side`. */
  side: z.enum(['data', 'instruction']).default('data'),
  /** By the machine's map, each in turn, or drawn with these weights. */
  memories: z
    .union([z.enum(['map', 'rotate']), z.array(z.number().min(0).max(1e6)).min(1).max(256)])
    .default('map'),
});

const loadSchema = z.strictObject({
  format: z.literal(LOAD_FORMAT),
  clients: z.array(clientSchema).max(LOAD_LIMITS.clients),
  /** For each core of the machine beyond those listed. */
  others: clientSchema.nullable().default(null),
});

export type ClientLoad = z.output<typeof clientSchema>;

export type Load = z.output<typeof loadSchema>;

export function clientLoad(settings: Partial<ClientLoad>): ClientLoad {
  return clientSchema.parse(settings, PARSE_ONCE);
}

export function encodeLoad(
  clients: readonly Partial<ClientLoad>[],
  others: Partial<ClientLoad> | null = null,
): Uint8Array {
  return Buffer.from(
    HEADER + JSON.stringify(loadSchema.parse({ format: LOAD_FORMAT, clients, others }, PARSE_ONCE)),
  );
}

export const LOAD_HEADER_BYTES = HEADER.length;

export function isLoad(head: Uint8Array): boolean {
  return Buffer.from(head.subarray(0, HEADER.length)).toString('latin1') === HEADER;
}

export function decodeLoad(name: string, image: Uint8Array): Load {
  let data: unknown = null;
  try {
    data = JSON.parse(Buffer.from(image).toString('utf8', HEADER.length));
  } catch {
    // The schema refuses it.
  }
  const { data: load, error } = loadSchema.safeParse(data, PARSE_ONCE);
  if (load !== undefined) return load;
  const [{ path, message }] = error.issues;
  throw new InputError(
    `${name} is no load of format ${LOAD_FORMAT} (${[...path, message].join(': ')}); give its YAML file`,
  );
}
