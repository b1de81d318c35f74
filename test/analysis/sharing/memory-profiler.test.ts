import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { STALL_CAUSES } from '../../../src/analysis/sharing/memory-profile.js';
import { memoryProfileLines } from '../../../src/analysis/sharing/memory-profiler.js';
import { captureState, surveyState } from '../../../src/kernel/state-capture.js';
import { restoreState } from '../../../src/kernel/state-restore.js';
import { describeWith } from '../../support/requirements.js';
import { scratchFolder } from '../../support/simulate.js';
import { buildSharing, taggedLine } from './build.js';
import { profiledRun } from './profiled-run.js';

const folder = scratchFolder();
afterAll(() => folder.remove());

function start(pattern: string, rounds = 1500, model = 'out-of-order', profiled = true) {
  const options = { guestArguments: [pattern, `${rounds}`], set: [`core.model=${model}`] };
  return profiledRun(folder.path('sharing'), options, profiled);
}

describeWith(['cross-compiler'], 'the memory profile of a C program', () => {
  beforeAll(() => void buildSharing(folder.path('sharing'), '-g'));

  describe.each(['out-of-order', 'in-order'])('on %s cores', (model) => {
    it.each([
      ['adjacent', 'false', ['counters', 'counters+8', 'counters+16', 'counters+24']],
      ['bytes', 'false', ['flags', 'flags+1', 'flags+2', 'flags+3']],
      ['heap', 'false', Array(4).fill(expect.stringMatching(/^0x/))],
      ['atomic', 'true', ['total']],
      ['racy', 'true', ['total']],
    ])('finds that %s is %s sharing', (pattern, sharing, variables) => {
      const run = start(pattern, 1500, model).until();
      const profile = run.profile();
      const source = taggedLine(pattern);
      expect(profile.contendedLines).toMatchObject([
        { sharing, variables, cores: [0, 1, 2, 3], sources: [{ source }] },
      ]);
      const [{ invalidations, trueMisses, falseMisses }] = profile.contendedLines;
      expect(Math.min(trueMisses, falseMisses)).toBeLessThan(3);
      // The rest is the C library's.
      expect(run.stats()['coherence.invalidations'] - invalidations).toSatisfy(
        (rest) => rest >= 0 && rest < 60,
      );
      const text = memoryProfileLines(profile, 100, 8).join('\n');
      expect(text).toContain(`${sharing} sharing: `);
      expect(text).toContain(source);
      expect(text.includes('false sharing')).toBe(sharing === 'false');
    });

    it('names nothing once the counters are padded', () => {
      const profile = start('padded', 1500, model).until().profile();
      expect(profile).toMatchObject({ contendedLines: [], scatteredSharing: [] });
      expect(memoryProfileLines(profile, 100, 8)).toEqual([]);
    });

    it("puts the cycle stack's miss stall on the loads and the stores that miss", () => {
      const run = start('misses', 3000, model).until();
      const { stalls, stallCycles } = run.profile();
      const stats = run.stats();
      expect(stallCycles).toBe(STALL_CAUSES.reduce((sum, cause) => sum + stats[`core0.stack.${cause}`], 0));
      expect(
        stalls
          .slice(0, 2)
          .map(({ source }) => source)
          .sort(),
      ).toEqual(['loads', 'stores'].map(taggedLine));
    });
  });

  it('names both the writer and the readers of neighbouring fields', () => {
    const [line] = start('reader', 600).until().profile().contendedLines;
    expect(line).toMatchObject({ sharing: 'false', variables: ['mixed', 'mixed+8'], cores: [0, 1, 2, 3] });
    expect(line.sources.map(({ source }) => source).sort()).toEqual(['writer', 'reader'].map(taggedLine));
  });

  it('calls a contended mutex true sharing, within any room', () => {
    const profile = start('mutex', 300).until().profile();
    expect(profile.contendedLines).toMatchObject([
      { sharing: 'true', variables: expect.arrayContaining(['guarded']) },
    ]);
    for (let room = 0; room < 8; room++) {
      const lines = memoryProfileLines(profile, 60, room);
      expect(lines.length).toSatisfy((count) => count <= room && (room < 3 || count >= 3));
      expect(lines.filter((line) => line.length > 60)).toEqual([]);
    }
  });

  it('finds false sharing that is spread thinly over an array', () => {
    expect(start('spread', 3).until().profile()).toMatchObject({
      contendedLines: [],
      scatteredSharing: [
        { sharing: 'false', source: taggedLine('spread'), example: expect.stringMatching(/^spread/) },
      ],
    });
  });

  it('changes no statistic, and resumes from a snapshot', () => {
    const run = start('adjacent');
    const survey = surveyState(run.state);
    while (run.stats()['coherence.invalidations'] < 100) run.until(run.state.context.bus.now + 2000);
    const resumed = start('adjacent');
    restoreState(resumed.state, captureState(run.state, survey), resumed.state.context.factories);
    expect(resumed.until().profile()).toEqual(run.until().profile());
    expect(run.stats()).toEqual(start('adjacent', 1500, 'out-of-order', false).until().stats());
  });

  it('adds up the measured stretches, and no others', () => {
    const measure = (parity: number | null) => {
      const run = start('atomic');
      for (let stretch = 0; stretch < 40; stretch++) {
        run.state.profiler!.setMeasuring(parity === null || stretch % 2 === parity);
        run.until((stretch + 1) * 10_000);
      }
      const { cycles, busyCycles, stallCycles, contendedLines } = run.profile();
      return [cycles, busyCycles, stallCycles, contendedLines[0].invalidations];
    };
    const [whole, even, odd] = [null, 0, 1].map(measure);
    expect(even.map((value, index) => value + odd[index])).toEqual(whole);
  });
});
