import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { BranchUnit, Prediction } from '../../../src/core/branch/branch-unit.js';
import { champSimBranchSettings } from '../../../src/core/branch/settings.js';
import { BranchKind, Info, Ring } from '../../../src/ports/instruction-ring.js';
import { describeWith, sharedTraces } from '../../support/requirements.js';
import { consume, useSandbox } from './fixtures.js';

const sandbox = useSandbox();
const KINDS = ['direct_jump', 'indirect', 'conditional', 'direct_call', 'indirect_call', 'return', 'other'];

describeWith(['reference traces'], "against ChampSim's figures", () => {
  const reference = JSON.parse(readFileSync(join(sharedTraces, 'reference.json'), 'utf8'));

  // One pass checks both the reader and the branch unit, as decoding is most of the cost.
  it.each(Object.keys(reference.traces))('%s has its counts and its mispredictions', (name) => {
    const expected = reference.traces[name];
    const run = reference.runs.find(({ config, traces }) => config === 'no' && traces[0] === name);
    const [from, to] = [run.warmup_instructions, run.warmup_instructions + run.simulation_instructions];
    const { Conditional } = BranchKind;
    const { BranchShift, BranchMask, LoadsShift, StoresShift, CountMask, Taken } = Info;
    const { AccessMask } = Ring;
    const unit = new BranchUnit(champSimBranchSettings);
    const [code, data] = [new Set(), new Set<number>()];
    const kinds = new Array(8).fill(0);
    let [index, lastLine, conditionalTaken, mispredicts] = [0, -1, 0, 0];
    const addLines = (addresses, first, count) => {
      for (let i = 0; i < count; i++) data.add(Math.floor(addresses[(first + i) & AccessMask] / 64));
    };

    const trace = sandbox.open(join(sharedTraces, expected.file));
    const instructions = consume(trace, (ring, slot, load, store) => {
      const info = ring.info[slot];
      const kind = (info >> BranchShift) & BranchMask;
      const line = Math.floor(ring.pc[slot] / 64);
      if (line !== lastLine) code.add((lastLine = line));
      addLines(ring.loadAddress, load, (info >> LoadsShift) & CountMask);
      addLines(ring.storeAddress, store, (info >> StoresShift) & CountMask);
      kinds[kind]++;
      if (kind === Conditional && info & Taken) conditionalTaken++;
      if (kind > 0) {
        if (unit.judge(ring, slot) !== Prediction.Correct && index >= from && index < to) mispredicts++;
        unit.train(ring, slot);
      }
      index++;
    });

    const { ring } = trace.sources[0];
    expect(expected).toMatchObject({
      instructions,
      load_addresses: ring.loadTail,
      store_addresses: ring.storeTail,
      code_lines: code.size,
      data_lines: data.size,
      data_pages: new Set([...data].map((line) => Math.floor(line / 64))).size,
      branches: Object.fromEntries(KINDS.map((kind, i) => [kind, kinds[i + 1]])),
      conditional_taken: conditionalTaken,
    });
    const theirs = Object.values<number>(run.cores[0].mispredicts).reduce((a, b) => a + b);
    expect(Math.abs(mispredicts / theirs - 1)).toBeLessThan(0.01);
  });
});
