import { describe, expect, it } from 'vitest';
import { buildProgram } from '../../src/cli/program.js';

function program(print = (_text) => undefined) {
  return buildProgram({ screen: { print: (_stream, text) => print(text), notice: print } });
}

/** As a shell would, for examples with no quoting but plain '...' and "...". */
const wordsOf = (line) =>
  line.match(/'[^']*'|"[^"]*"|\S+/g).map((word) => word.replace(/^(['"])(.*)\1$/, '$2'));

describe.each(program().commands.map((command) => command.name()))('fetchline %s --help', (name) => {
  it('ends with examples, which the command accepts', () => {
    let help = '';
    expect(() => program((text) => (help += text)).parse([name, '--help'], { from: 'user' })).toThrow(
      'outputHelp',
    );
    const examples = help
      .split(/^Examples.*:\n/m)[1]
      .trimEnd()
      .split('\n');
    for (const example of examples) {
      const parser = program();
      let reached;
      for (const command of parser.commands) command.action(() => void (reached = command.name()));
      parser.parse(wordsOf(example.replace(/ -- [^"]*$/, '')).slice(1), { from: 'user' });
      expect(reached, example).toBe(name);
    }
  });
});
