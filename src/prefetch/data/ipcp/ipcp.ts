import { definePrefetcher, type CacheFacts } from '../../prefetcher.js';
import { IpcpClassifier } from './classifier.js';
import { IpcpFollower } from './follower.js';
import { ipcpSchema } from './settings.js';

function halfAt({ level }: CacheFacts): typeof IpcpClassifier | typeof IpcpFollower {
  return level === 'l1d' ? IpcpClassifier : IpcpFollower;
}

export const ipcp = definePrefetcher({
  name: 'ipcp',
  summary: 'Classes each load as stream, constant stride or complex at the L1D; at the L2 it follows that.',
  source: 'S. Pakalapati and B. Panda, "Instruction Pointer Classifying Prefetcher", 2019',
  levels: ['l1d', 'l2'],
  parameters: ipcpSchema,
  storageBits: (parameters, cache) => halfAt(cache).storageBits(parameters, cache),
  create: (parameters, host) => new (halfAt(host))(parameters, host),
});
