import { expect, it } from 'vitest';
import { formatBytes } from '../../src/kernel/quantities.js';
import { describeSettings } from '../../src/machine/resolve.js';
import { listPrefetchers, listThrottles } from '../../src/prefetch/registry.js';

function shown({ default: value, allowed }) {
  if (value === undefined) return '';
  if (Array.isArray(value)) return value.map((item) => item.name ?? item).join(', ') || 'none';
  return /^[\d.]+ (B|.iB) to/.test(allowed) ? formatBytes(value) : String(value);
}

function table(title, settings) {
  const row = (cells) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  const rows = settings.map((setting) =>
    row([`\`${setting.key}\``, shown(setting), setting.allowed, setting.description.replace(/\.$/, '')]),
  );
  return [title, '', '| Key | Default | Allowed | Meaning |', '| --- | --- | --- | --- |', ...rows].join(
    '\n',
  );
}

it('describes every setting', () => {
  expect(describeSettings().filter(({ description }) => description === '')).toEqual([]);
});

it('keeps docs/settings.md current; `npx vitest run test/machine -u` rewrites it', async () => {
  const sectionOf = ({ key }) => (key.includes('.') ? key.split('.')[0] : 'Top level');
  const settings = describeSettings();
  const page = [
    '# Settings',
    'Every key of a machine, with its value in the `default` preset. [Machines](machines.md) says how to set them.\n' +
      'This page is generated from the schemas by `npx vitest run test/machine -u`.',
    ...[...new Set(settings.map(sectionOf))].map((section) =>
      table(
        `## ${section}`,
        settings.filter((setting) => sectionOf(setting) === section),
      ),
    ),
    '## Prefetcher parameters',
    'Set them as `l2.prefetcher.KEY`, or on a memory tree as `interconnect.prefetcher.KEY`.\n' +
      '[Prefetchers](prefetchers.md) explains the algorithms.',
    ...listPrefetchers().map(({ name, parameters }) => table(`### ${name}`, parameters)),
    '## Throttle parameters',
    'Set them as `llc.throttle.KEY`.',
    ...listThrottles().map(({ name, parameters }) => table(`### ${name}`, parameters)),
  ];
  await expect(`${page.join('\n\n')}\n`).toMatchFileSnapshot('../../docs/settings.md');
});
