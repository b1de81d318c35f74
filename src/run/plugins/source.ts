import { createHash } from 'node:crypto';

/** One file of a plug-in, compiled to CommonJS with its lines kept in place. */
export interface PluginModule {
  /** Its path as the user knows it, for messages alone. */
  name: string;
  code: string;
  /** For each of its local imports, an index into the plug-in's modules. */
  imports: Record<string, number>;
}

/** A plug-in as plain data, which needs no file to run. The first module is the one that was named. */
export interface PluginSource {
  modules: PluginModule[];
}

/** Depends on the code alone, not on where it lies. Empty if there are no plug-ins. */
export function hashPlugins(sources: readonly PluginSource[] = []): string {
  if (sources.length === 0) return '';
  const contents = sources.map(({ modules }) => modules.map(({ code, imports }) => [code, imports]));
  return createHash('sha256').update(JSON.stringify(contents)).digest('hex');
}
