import { cpSync, readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { packagePath } from '../../src/kernel/package-path.js';
import { sandbox } from '../cli/harness.js';

const { fetchline, path, readJson } = sandbox();
const examples = packagePath('scenarios', 'tutorial');
const page = readFileSync(packagePath('docs', 'tutorial.md'), 'utf8');
const blocks = [...page.matchAll(/(?<=^(.*)\n\n)```(\w+)\n([^]*?)^```$/gm)].map(
  ([, caption, language, text]) => ({
    caption,
    language,
    text,
  }),
);
const lines = (text: string) => text.trim().split('\n');

describe("the tutorial's code", () => {
  const listings = blocks.filter(({ language }) => language === 'ts' || language === 'yaml');

  it('is that of the files', () => {
    const shown = listings.map(({ caption, text }) => {
      const [, excerpt, name] = /^(In )?`(.+)`:$/.exec(caption)!;
      const source = readFileSync(`${examples}/${name}`, 'utf8');
      if (excerpt) expect(source).toContain(text);
      else expect(text).toBe(source);
      return name;
    });
    expect(shown.sort()).toEqual(readdirSync(examples).sort());
  });
});

describe("the tutorial's commands", () => {
  const commands = blocks.flatMap(({ language, text }) => (language === 'sh' ? lines(text) : []));
  const withoutComment = (command: string) => command.replace(/\s*#.*/, '');
  const outcomes = new Map();

  beforeAll(async () => {
    cpSync(examples, path(''), { recursive: true });
    for (const command of commands.map(withoutComment)) {
      outcomes.set(command, await fetchline(...command.split(' ').slice(1)));
    }
  }, 300_000);

  it('are all found', () => expect(commands).toEqual(page.match(/^fetchline .*/gm)));

  it.each(commands)('%s', (command) => {
    const { status, stderr } = outcomes.get(withoutComment(command));
    expect(status, stderr).toBe(Number(/# exits (\d+)/.exec(command)?.[1] ?? 0));
  });

  it('print what is quoted after them, where ... stands for anything', () => {
    const quotes = blocks.filter(({ language }) => language === 'text');
    expect(quotes).not.toEqual([]);
    for (const quote of quotes) {
      const before = blocks.slice(0, blocks.indexOf(quote)).findLast(({ language }) => language === 'sh')!;
      const { stdout, stderr } = outcomes.get(withoutComment(lines(before.text).at(-1)!));
      for (const line of lines(quote.text)) {
        const parts = line.split('...').map((part) => part.replace(/[^\w ]/g, '\\$&').replace(/ +/g, ' +'));
        expect(stdout + stderr).toMatch(new RegExp(parts.join('.*')));
      }
    }
  });

  it('bear out the comparisons in the text', () => {
    const cycles = (words: string) =>
      Number(/^([\d,]+) cycles/m.exec(outcomes.get(`fetchline run ${words}`).stdout)![1].replaceAll(',', ''));
    const sixteen = (lock: string, more = '') =>
      cycles(`locked.ts --param lock=${lock} --param threads=16${more}`);
    const expectRatio = (ratio: number, about: number) =>
      expect(Math.abs(ratio / about - 1)).toBeLessThan(0.2);

    expectRatio(cycles('own-counters.ts') / cycles('atomic.ts'), 1);
    expectRatio(cycles('own-counters.ts --param padded=true') / cycles('own-counters.ts'), 1 / 4);
    expect(cycles('locked.yaml')).toBe(cycles('locked.ts'));
    expect(cycles('locked.ts')).toBeLessThan(cycles('locked.ts --param lock=mcs'));
    expect(sixteen('mcs')).toBeLessThan(Math.min(sixteen('tas'), sixteen('ticket')));
    expect(sixteen('mcs', ' --set interconnect.kind=crossbar')).toBeLessThan(sixteen('mcs'));
    expectRatio(cycles('my-lock.ts') / cycles('my-lock.ts --param pause=0'), 1 / 2);
    expectRatio(cycles('my-lock.ts') / sixteen('mcs'), 1);
  });

  it('write a timeline', () => expect(readJson('mcs.json').traceEvents.length).toBeGreaterThan(40));
});
