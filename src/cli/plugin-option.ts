import type { Command } from 'commander';
import { repeated } from './option-values.js';

/** Gives the command `options.plugin`: the paths for `loadPlugins`, or undefined. */
export function addPluginOption(command: Command): Command {
  const description = 'load prefetchers or throttles from a .ts or .js file; may be repeated';
  return command.option('--plugin <file>', description, repeated);
}
