import { homedir } from 'node:os';
import { join, resolve } from 'node:path';

/** Where Fetchline keeps what it can compute again. The folder may not exist yet. */
export function cacheFolder(env = process.env, platform = process.platform): string {
  if (env.FETCHLINE_CACHE) return resolve(env.FETCHLINE_CACHE);
  if (platform === 'darwin') return join(homedir(), 'Library', 'Caches', 'fetchline');
  if (platform === 'win32') return join(env.LOCALAPPDATA || join(homedir(), 'AppData', 'Local'), 'fetchline');
  return join(env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'fetchline');
}
