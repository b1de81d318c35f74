import * as z from 'zod';
import type { MachineConfig } from '../../machine/schema.js';
import { hashPlugins, type PluginSource } from '../../run/plugins/source.js';
import type { InputFile } from '../../run/request.js';
import type { Job } from '../jobs/job.js';
import { hashSchema } from './protocol.js';

const contentSchema = z.object({ hash: hashSchema, bytes: z.int().nonnegative() });
const words = z.array(z.string());

/** Strict, so that nothing reaches a worker's simulator but what is listed here: no path, and no code. */
const portableJobSchema = z.strictObject({
  workloads: z.array(
    z.strictObject({ name: z.string(), content: contentSchema, guestArguments: words.optional() }),
  ),
  files: z.array(z.strictObject({ name: z.string(), content: contentSchema })),
  standardInput: contentSchema.optional(),
  plugins: z.array(hashSchema),
  measuredCycles: z.number().nullable(),
  settings: z.strictObject({
    machine: z.custom<MachineConfig>((value) => typeof value === 'object' && value !== null),
    guestArguments: words,
    environment: words,
    fastForward: z.union([z.number(), z.literal('roi')]).optional(),
    warmup: z.number(),
    instructions: z.number().nullable(),
    cycles: z.number().nullable(),
    seed: z.number(),
    functional: z.boolean(),
    check: z.boolean(),
    cloudsuite: z.boolean().optional(),
    wrap: z.boolean().optional(),
  }),
});

/** What a queue holds. */
export const ticketSchema = z.object({
  key: hashSchema,
  submitter: z.string(),
  /** The server's run to which it was sent. */
  run: z.string(),
  model: z.string(),
  job: z.unknown(),
});

export type Content = z.infer<typeof contentSchema>;
export type PortableJob = z.infer<typeof portableJobSchema>;
export type Ticket = z.infer<typeof ticketSchema>;

export function toPortable(job: Job, contentOf: (path: string) => Content): PortableJob {
  const { workloads, files, plugins = [], ...settings } = job.request;
  const byContent = <File extends InputFile>({
    path,
    ...rest
  }: File): Omit<File, 'path'> & { content: Content } => ({
    ...rest,
    content: contentOf(path),
  });
  return {
    workloads: workloads.map(byContent),
    files: files.map(byContent),
    standardInput: job.standardInput === undefined ? undefined : contentOf(job.standardInput),
    plugins: plugins.map((source) => hashPlugins([source])),
    measuredCycles: job.measuredCycles,
    settings,
  };
}

/** `given` are the plug-ins of the worker's own command line. */
export async function fromPortable(
  data: unknown,
  given: PluginSource[],
  pathOf: (content: Content) => Promise<string>,
): Promise<Job> {
  const { data: job, error } = portableJobSchema.safeParse(data);
  if (error) throw new Error(`the job is malformed (${z.prettifyError(error).replace(/\s+/g, ' ')})`);
  const plugins = job.plugins.map((hash) => {
    const source = given.find((each) => hashPlugins([each]) === hash);
    if (source === undefined) throw new Error('the job needs a plug-in that this worker was not given');
    return source;
  });
  const located = async <File extends { content: Content }>(
    files: File[],
  ): Promise<(Omit<File, 'content'> & { path: string })[]> => {
    const found = [];
    for (const { content, ...rest } of files) found.push({ ...rest, path: await pathOf(content) });
    return found;
  };
  return {
    request: {
      ...job.settings,
      workloads: await located(job.workloads),
      files: await located(job.files),
      plugins,
    },
    measuredCycles: job.measuredCycles,
    standardInput: job.standardInput && (await pathOf(job.standardInput)),
  };
}
