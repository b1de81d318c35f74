import type { ChampSimConfig } from './config.js';
import { fold } from '../tree.js';
import { spelling, sumOf, type Rule, type Rules } from './rule.js';

/** A limit of ChampSim's that no key changes. */
const DECODE_LIMIT = 5;

function decodeWidth(config: ChampSimConfig): number {
  const width = config.count('decode_width');
  if (width > 6)
    config.note('decode_width', `changes nothing: as in ChampSim, at most ${DECODE_LIMIT} leave decode`);
  return Math.min(width, DECODE_LIMIT);
}

function predictor(config: ChampSimConfig): string {
  if (config.names('btb').join() !== 'basic_btb')
    config.refuse('btb', 'must be basic_btb, the only one here');
  return config.names('branch_predictor').join();
}

function ofPerceptron(size: number): Rule {
  return (config) => (fold(predictor(config)) === 'hashedperceptron' ? size : undefined);
}

function dib(config: ChampSimConfig, key: string, coreKey: string): number {
  return config.count(spelling(config, `DIB.${key}`, coreKey, `DIB.${key}`));
}

export const coreRules: Rules = {
  clockMHz: (config) => Math.round(config.decimal('frequency')),
  'core.fetchWidth': sumOf('fetch_width'),
  'core.decodeWidth': decodeWidth,
  'core.renameWidth': sumOf('dispatch_width'),
  'core.issueWidth': sumOf('execute_width'),
  'core.commitWidth': sumOf('retire_width'),
  'core.loadPorts': sumOf('lq_width'),
  // There a store takes one slot to execute and another to write.
  'core.storePorts': (config) => Math.ceil(config.count('sq_width', 1) / 2),
  'core.fetchBuffer': sumOf('ifetch_buffer_size'),
  'core.decodeQueue': sumOf('decode_buffer_size', 'dispatch_buffer_size'),
  'core.decodeLatency': sumOf('decode_latency', 'dispatch_latency', 'schedule_latency'),
  'core.rob': sumOf('rob_size'),
  'core.scheduler': sumOf('scheduler_size'),
  'core.registers': sumOf('register_file_size'),
  'core.loadQueue': sumOf('lq_size'),
  'core.storeQueue': sumOf('sq_size'),
  'core.mispredictPenalty': sumOf('mispredict_penalty'),
  'core.decodedCache.entries': (config) => dib(config, 'sets', 'dib_set') * dib(config, 'ways', 'dib_way'),
  'core.decodedCache.ways': (config) => dib(config, 'ways', 'dib_way'),
  'core.decodedCache.window': (config) => dib(config, 'window_size', 'dib_window'),
  'core.branch.predictor': predictor,
  'core.branch.hashed-perceptron.tables': ofPerceptron(16),
  'core.branch.hashed-perceptron.historyBits': ofPerceptron(232),
};
