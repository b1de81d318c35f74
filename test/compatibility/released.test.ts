// Each file in released/ has a line for every fact that users may rely on. A new fact is no failure; a lost one is.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { pino } from 'pino';
import protobuf from 'protobufjs/light.js';
import { afterAll, expect, it } from 'vitest';
import { descriptor as protocol } from '../../clients/typescript/generated/descriptor.js';
import { SUBPROTOCOLS } from '../../clients/typescript/index.js';
import { buildProgram } from '../../src/cli/program.js';
import { startDaemon } from '../../src/daemon/daemon.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { listSettings } from '../../src/kernel/setting-list.js';
import { presets } from '../../src/machine/presets.js';
import { machineSchema } from '../../src/machine/schema.js';
import { treePrefetchers } from '../../src/prefetch/realtime/registry.js';
import { prefetcherDefinitions, throttleDefinitions } from '../../src/prefetch/registry.js';
import { descriptor as scenario } from '../../src/scenario/program-descriptor.js';
import { filesIn, read } from '../manual/pages.js';
import { scratchFolder } from '../support/simulate.js';
import { typescriptApi } from './typescript-api.js';

const folder = scratchFolder();
afterAll(folder.remove);

const ROUTES = ['/', '/dashboard.js', '/dashboard.css', '/icon.svg', '/healthz', '/metrics'];

function commandLine() {
  return buildProgram({}).commands.flatMap((command) => {
    const required = command.registeredArguments.filter((argument) => argument.required);
    const mandatory = command.options.filter((option) => option.mandatory).map(({ long }) => long);
    const facts = [
      `needs ${[`${required.length} arguments`, ...mandatory].join(' and ')}`,
      ...command.registeredArguments.flatMap(({ argChoices = ['any'], variadic }, index) =>
        argChoices.map((choice) => `argument ${index}${variadic ? ' and on' : ''}: ${choice}`),
      ),
      ...command.options.flatMap(({ short, long, required, argChoices = ['VALUE'] }) =>
        [short ?? [], long]
          .flat()
          .flatMap((flag) => (required ? argChoices.map((choice) => `${flag} ${choice}`) : flag)),
      ),
    ];
    return facts.map((fact) => `${command.name()} ${fact}`);
  });
}

function keysOf(owner, schema) {
  return listSettings(schema).flatMap(({ key, type, default: fallback }) => [
    `${owner} ${key} = ${JSON.stringify(fallback) ?? 'derived'}`,
    ...(type.kind === 'choice' ? type.names.map((name) => `${owner} ${key} takes ${name}`) : []),
  ]);
}

function machines() {
  return [
    ...keysOf('machine', machineSchema),
    ...presets.map(({ name }) => `preset ${name}`),
    ...[...prefetcherDefinitions, ...treePrefetchers, ...throttleDefinitions].flatMap(
      ({ name, levels, parameters }) => [
        ...levels.map((level) => `${name} fits ${level}`),
        ...keysOf(name, parameters),
      ],
    ),
  ];
}

function wireLines(item) {
  const name = item.fullName.replace('.fetchline.v1.', '');
  return [
    ...Object.entries(item.values ?? {}).map(([word, number]) => `${name}.${word} = ${number}`),
    ...(item.fieldsArray ?? []).map(({ name: field, id, type, repeated, keyType, partOf }) => {
      const traits = [repeated && 'repeated', keyType && `by ${keyType}`, partOf && `in ${partOf.name}`];
      return [`${name}.${field} = ${id}: ${type}`, ...traits.filter(Boolean)].join(', ');
    }),
    ...(item.nestedArray ?? []).flatMap(wireLines),
  ];
}

function wire() {
  return [
    ...Object.values(SUBPROTOCOLS).map((name) => `subprotocol ${name}`),
    ...[protocol, scenario].flatMap((descriptor) => wireLines(protobuf.Root.fromJSON(descriptor))),
  ];
}

async function routes() {
  const log = pino({ level: 'silent' });
  const daemon = await startDaemon({
    host: '127.0.0.1',
    port: 0,
    dataDir: folder.path('data'),
    auth: true,
    log,
  });
  const { origin, search } = new URL(daemon.url);
  const answer = async (path, query) => {
    const { status, headers } = await fetch(origin + path + query);
    return `GET ${path} ${query ? 'with' : 'without'} the token: ${status} ${headers.get('content-type').split(';')[0]}`;
  };
  try {
    return await Promise.all(ROUTES.flatMap((path) => [answer(path, search), answer(path, '')]));
  } finally {
    await daemon.stop();
  }
}

function python() {
  const exported = /__all__ = \[([^\]]*)\]/
    .exec(read('clients/python/fetchline/__init__.py'))[1]
    .match(/\w+/g);
  const classes = filesIn('clients/python/fetchline', '.py').flatMap((file) =>
    read(file)
      .split(/^class /m)
      .slice(1),
  );
  const methods = classes.flatMap((text) => {
    const [name] = /\w+/.exec(text);
    return exported.includes(name)
      ? [...text.matchAll(/^ {4}def ([a-z]\w*)/gm)].map(([, method]) => `${name}.${method}`)
      : [];
  });
  return [...exported, ...methods];
}

const SURFACES = {
  typescript: typescriptApi,
  python,
  'command-line': commandLine,
  machines,
  protocol: wire,
  routes,
};

it.each(Object.keys(SURFACES))('keeps all that was released: %s', async (name) => {
  const path = packagePath('test/compatibility/released', `${name}.txt`);
  const recorded = () => readFileSync(path, 'utf8').trimEnd().split('\n');
  const present = new Set(await SURFACES[name]());
  if (process.env.FETCHLINE_RECORD) {
    // It only ever adds, so recording cannot hide a loss.
    const lines = new Set([...(existsSync(path) ? recorded() : []), ...present]);
    writeFileSync(path, `${[...lines].sort().join('\n')}\n`);
  }
  expect(recorded().filter((line) => !present.has(line))).toEqual([]);
});
