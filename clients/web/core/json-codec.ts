// Stands in for the client's codec in the page's bundle. It speaks the JSON subprotocol, and compiles no code.
import type { Draft, Frame, Request, ServerMessage } from '../../typescript/browser.js';
import { descriptor } from '../../typescript/generated/descriptor.js';

export { PROTOCOL_VERSION, SUBPROTOCOLS } from '../../typescript/subprotocols.js';

interface MessageType {
  fields?: Record<string, { type: string; keyType?: string }>;
  oneofs?: Record<string, { oneof: string[] }>;
}

const TYPES: Record<string, MessageType | undefined> = descriptor.nested.fetchline.nested.v1
  .nested as object as Record<string, MessageType>;
const CHARACTERS_AT_ONCE = 8192;

export function encodeRequest(request: Draft<Request>): Frame {
  return JSON.stringify(request, (_, value: unknown) =>
    value instanceof Uint8Array ? toBase64(value) : value,
  );
}

export function decodeServerMessage(frame: Frame): ServerMessage {
  return revive('ServerMessage', JSON.parse(frame as string)) as ServerMessage;
}

/** Adds what JSON lacks: bytes, numbers that are not finite, and the names of the chosen alternatives. */
function revive(typeName: string, value: unknown): unknown {
  if (Array.isArray(value)) return value.map((element) => revive(typeName, element));
  if (typeName === 'double') return Number(value);
  if (typeName === 'bytes') return Uint8Array.from(atob(value as string), (letter) => letter.charCodeAt(0));
  const { fields, oneofs = {} } = TYPES[typeName] ?? {};
  if (fields === undefined || value === null) return value;
  const message = value as Record<string, unknown>;
  for (const [name, { type, keyType }] of Object.entries(fields)) {
    if (!(name in message)) continue;
    if (keyType === undefined) message[name] = revive(type, message[name]);
    else for (const key in message[name] as object) reviveEntry(message[name], key, type);
  }
  for (const [name, { oneof }] of Object.entries(oneofs)) {
    const chosen = oneof.find((alternative) => alternative in message);
    if (chosen !== undefined) message[name] = chosen;
  }
  return message;
}

function reviveEntry(map: unknown, key: string, typeName: string): void {
  const entries = map as Record<string, unknown>;
  entries[key] = revive(typeName, entries[key]);
}

function toBase64(bytes: Uint8Array): string {
  let text = '';
  for (let start = 0; start < bytes.length; start += CHARACTERS_AT_ONCE) {
    text += String.fromCharCode.apply(
      null,
      bytes.subarray(start, start + CHARACTERS_AT_ONCE) as unknown as number[],
    );
  }
  return btoa(text);
}
