// Writes the TypeScript and Python views of the .proto files: `npm run protocol`.
// pbts would make every field optional and lose the oneofs; these types describe a decoded message exactly.
import { writeFileSync } from 'node:fs';
import { argv } from 'node:process';
import { fileURLToPath, URL } from 'node:url';
import { format, resolveConfig } from 'prettier';
import protobuf from 'protobufjs';
import { dataclasses, descriptorText } from './python.js';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const HEADER = '// Generated from proto/fetchline/v1 by `npm run protocol`. Do not edit.\n';
const SCALARS = { string: 'string', bool: 'boolean', bytes: 'Uint8Array' };

const typeName = (type) => (type.parent instanceof protobuf.Type ? type.parent.name : '') + type.name;
const comment = (item) => (item.comment ? `/** ${item.comment.replaceAll('\n', ' ')} */\n` : '');
const isOptional = (field) => field.options?.proto3_optional === true;

/** A scenario is validated as it is decoded, so none of its messages or oneofs is ever missing. */
const isScenario = (item) => item.fullName.startsWith('.fetchline.v1.scenario.');

function property(field) {
  let type = field.resolvedType ? typeName(field.resolvedType) : (SCALARS[field.type] ?? 'number');
  if (isScenario(field) && field.type === 'sint64') type = 'bigint';
  if (field.map) type = `Record<string, ${type}>`;
  else if (field.repeated) type = `${type}[]`;
  else if (field.resolvedType instanceof protobuf.Type && !field.partOf && !isScenario(field))
    type += ' | null';
  return `${comment(field)}${field.name}${isOptional(field) ? '?' : ''}: ${type};`;
}

function union(oneof) {
  const cases = oneof.fieldsArray.map((field) => `{ ${oneof.name}: '${field.name}'; ${property(field)} }`);
  if (!isScenario(oneof)) cases.unshift(`{ ${oneof.name}?: undefined }`);
  return `(${cases.join(' | ')})`;
}

function declaration(type) {
  const start = `${comment(type)}export type ${typeName(type)} =`;
  if (type instanceof protobuf.Enum) return `${start} '${Object.keys(type.values).join("' | '")}';`;
  const plain = type.fieldsArray.filter((field) => !field.partOf || isOptional(field));
  const parts = type.oneofsArray.filter((oneof) => !isOptional(oneof.fieldsArray[0])).map(union);
  if (plain.length > 0) parts.unshift(`{\n${plain.map(property).join('\n')}\n}`);
  const own = `${start} ${parts.join(' & ') || 'Record<string, never>'};`;
  return [own, ...type.nestedArray.map(declaration)].join('\n\n');
}

function load(file, keepCase = false) {
  const root = new protobuf.Root();
  root.resolvePath = (_origin, target) => here(target);
  return root.loadSync(`fetchline/v1/${file}`, { alternateCommentMode: true, keepCase }).resolveAll();
}

const types = (root, name) => root.lookup(name).nestedArray.map(declaration).join('\n\n');
const descriptor = (root) => `export const descriptor = ${JSON.stringify(root.toJSON())};`;

/** The text of each generated file, by its path. */
export async function generate() {
  const protocol = load('protocol.proto');
  const scenario = load('scenario.proto');
  const sources = {
    'clients/typescript/generated/messages.ts': types(protocol, 'fetchline.v1'),
    'clients/typescript/generated/descriptor.ts': descriptor(protocol),
    'src/scenario/program.ts': types(scenario, 'fetchline.v1.scenario'),
    'src/scenario/program-descriptor.ts': descriptor(scenario),
  };
  const files = {};
  for (const [name, source] of Object.entries(sources)) {
    const filepath = here(`../${name}`);
    files[filepath] = await format(`${HEADER}\n${source}`, { ...(await resolveConfig(filepath)), filepath });
  }
  const python = load('protocol.proto', true).lookup('fetchline.v1');
  const header = HEADER.replace('//', '#');
  files[here('../clients/python/fetchline/messages.py')] = header + dataclasses(python);
  files[here('../clients/python/fetchline/protocol.txtpb')] = header + descriptorText(python);
  return files;
}

if (argv[1] === here('generate.js')) {
  for (const [path, text] of Object.entries(await generate())) writeFileSync(path, text);
}
