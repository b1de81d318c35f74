// The Python view of the protocol: dataclasses, and a descriptor that any protobuf runtime can load.
// Code from protoc would tie the client to the runtimes of about the same release.
import protobuf from 'protobufjs';

const WIDTH = 110;
const SCALARS = {
  string: ['str', '""'],
  bool: ['bool', 'False'],
  bytes: ['bytes', 'b""'],
  double: ['float', '0.0'],
};
const INTEGER = ['int', '0'];
const KEYWORDS = new Set(
  `and as assert async await break class continue def del elif else except finally for from global if import
  in is lambda nonlocal not or pass raise return try while with yield`.split(/\s+/),
);

const isEnum = (type) => type instanceof protobuf.Enum;
const isOptional = (field) => field.options?.proto3_optional === true;
const typeName = (type) => (type.parent instanceof protobuf.Type ? type.parent.name : '') + type.name;
const indented = (lines, indent) => lines.map((line) => line && indent + line);
const withNested = (type) => [...(type.nestedArray ?? []), type];
const wrapped = (text, width) => text.replaceAll('\n', ' ').match(new RegExp(`\\S.{0,${width}}(?= |$)`, 'g'));
const comment = (item) => (item.comment ? wrapped(item.comment, WIDTH - 7).map((line) => `# ${line}`) : []);

function docstring(text) {
  const lines = wrapped(text.replace(/\\|"$/g, '\\$&'), WIDTH - 11);
  return lines.length === 1 ? [`"""${lines[0]}"""`] : [`"""${lines[0]}`, ...lines.slice(1), '"""'];
}

function annotation(field) {
  const { resolvedType } = field;
  const [type, zero] = resolvedType
    ? [typeName(resolvedType), isEnum(resolvedType) ? `"${resolvedType.valuesById[0]}"` : null]
    : (SCALARS[field.type] ?? INTEGER);
  if (field.map)
    return `Mapping[${(SCALARS[field.keyType] ?? INTEGER)[0]}, ${type}] = _field(default_factory=dict)`;
  if (field.repeated) return `Sequence[${type}] = ()`;
  return field.partOf || zero === null ? `${type} | None = None` : `${type} = ${zero}`;
}

function pythonType(type) {
  if (isEnum(type)) {
    const names = Object.keys(type.values).map((name) => `    "${name}",`);
    return [...comment(type), `${typeName(type)} = Literal[`, ...names, ']'];
  }
  const fields = type.fieldsArray.flatMap((field) => [
    ...(!isOptional(field) && field.partOf?.fieldsArray[0] === field
      ? [`# At most one of these ${field.partOf.fieldsArray.length}:`]
      : []),
    ...comment(field),
    `${field.name}${KEYWORDS.has(field.name) ? '_' : ''}: ${annotation(field)}`,
  ]);
  const body = [...(type.comment ? docstring(type.comment) : []), ...fields];
  return [
    '@dataclass(frozen=True, kw_only=True, repr=False)',
    `class ${typeName(type)}(Message):`,
    ...indented(body.length > 0 ? body : ['pass'], '    '),
  ];
}

/** `namespace` must have been loaded with `keepCase`, as for `descriptorText`. */
export function dataclasses(namespace) {
  const imports = `"""The messages of the daemon's protocol."""
from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field as _field
from typing import Literal

from ._message import Message`;
  const types = namespace.nestedArray.flatMap(withNested).map((type) => pythonType(type).join('\n'));
  return `${[imports, ...types].join('\n\n\n')}\n`;
}

const block = (keyword, name, lines) => [
  `${keyword} {`,
  ...indented([`name: "${name}"`, ...lines], '  '),
  '}',
];
const entryName = (field) => `${field.name.replace(/(?:^|_)(.)/g, (_, first) => first.toUpperCase())}Entry`;
const fieldLine = (name, number, ...more) => `field { name: "${name}" number: ${number} ${more.join(' ')} }`;

function wireType({ type, resolvedType }) {
  if (!resolvedType) return `type: TYPE_${type.toUpperCase()}`;
  return `type: ${isEnum(resolvedType) ? 'TYPE_ENUM' : 'TYPE_MESSAGE'} type_name: "${resolvedType.fullName}"`;
}

function describeField(field, oneofs) {
  const { name, id } = field;
  if (field.map) {
    const entry = `${field.parent.fullName}.${entryName(field)}`;
    return [
      fieldLine(name, id, `label: LABEL_REPEATED type: TYPE_MESSAGE type_name: "${entry}"`),
      ...block('nested_type', entryName(field), [
        fieldLine('key', 1, 'label: LABEL_OPTIONAL', wireType({ type: field.keyType })),
        fieldLine('value', 2, 'label: LABEL_OPTIONAL', wireType(field)),
        'options { map_entry: true }',
      ]),
    ];
  }
  const label = `label: LABEL_${field.repeated ? 'REPEATED' : 'OPTIONAL'}`;
  const oneof = field.partOf ? [`oneof_index: ${oneofs.indexOf(field.partOf)}`] : [];
  const optional = isOptional(field) ? ['proto3_optional: true'] : [];
  return [fieldLine(name, id, label, wireType(field), ...oneof, ...optional)];
}

function describeType(type, keyword) {
  if (isEnum(type)) {
    const values = Object.entries(type.values).map(([name, id]) => `value { name: "${name}" number: ${id} }`);
    return block('enum_type', type.name, values);
  }
  // The oneofs that stand for optional fields must come last.
  const oneofs = type.oneofsArray.toSorted(
    (a, b) => isOptional(a.fieldsArray[0]) - isOptional(b.fieldsArray[0]),
  );
  return block(keyword, type.name, [
    ...type.fieldsArray.flatMap((field) => describeField(field, oneofs)),
    ...oneofs.map(({ name }) => `oneof_decl { name: "${name}" }`),
    ...type.nestedArray.flatMap((nested) => describeType(nested, 'nested_type')),
  ]);
}

/** One FileDescriptorProto for the whole package, in protobuf's text format, which can be read and merged. */
export function descriptorText(namespace) {
  const types = namespace.nestedArray.flatMap((type) => describeType(type, 'message_type'));
  const head = ['name: "fetchline/v1/protocol.proto"', 'package: "fetchline.v1"', 'syntax: "proto3"'];
  return `${[...head, ...types].join('\n')}\n`;
}
