import { Plugins } from './plugins.js';
import { hashPlugins } from './source.js';

/** Reads, checks and runs the files given with `--plugin`. One that is given twice counts once. */
export async function loadPlugins(paths: readonly string[] = []): Promise<Plugins> {
  if (paths.length === 0) return new Plugins();
  const { compilePlugin } = await import('./compile.js');
  const sources = paths.map(compilePlugin);
  return new Plugins([...new Map(sources.map((source) => [hashPlugins([source]), source])).values()]);
}
