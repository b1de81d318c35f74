import { expect, it } from 'vitest';
import { cacheProtocol } from '../../src/coherence/cache-protocol.js';
import { directoryProtocol } from '../../src/coherence/directory-protocol.js';
import { rowsOf, STALL } from '../../src/coherence/transition-table.js';

function tableOf(protocol) {
  const { states, events, actions } = protocol;
  const rows = rowsOf(protocol).map(({ state, event, rule }) => {
    const outcome =
      rule === STALL ? ['', 'stall'] : [states[rule.next], rule.actions.map((a) => actions[a]).join(', ')];
    return `| ${[states[state], events[event], ...outcome].join(' | ')} |`;
  });
  return [
    `## The ${protocol.name}`,
    '',
    '| State | Event | Next | Actions |',
    '| --- | --- | --- | --- |',
    ...rows,
  ].join('\n');
}

it('has the transition tables in the manual', async () => {
  const page = [
    '# Coherence transitions',
    'Generated from the tables that [the controllers](coherence.md) execute, by `npx vitest run test/coherence/manual -u`.\nA pair that is not listed is impossible, and meeting it fails the run.',
    tableOf(cacheProtocol),
    tableOf(directoryProtocol),
  ];
  await expect(`${page.join('\n\n')}\n`).toMatchFileSnapshot('../../docs/coherence-tables.md');
});
