import protobuf from 'protobufjs/light.js';
import { descriptor } from './generated/descriptor.js';
import type { Event, Request, ServerMessage } from './generated/messages.js';
import { jsonMismatch } from './json-shape.js';
import type { SUBPROTOCOLS } from './subprotocols.js';

export { PROTOCOL_VERSION, SUBPROTOCOLS } from './subprotocols.js';

export type Encoding = keyof typeof SUBPROTOCOLS;

/** Text for the JSON subprotocol, else bytes. */
export type Frame = string | Uint8Array;

/** A message to be sent: whatever is left out takes its default. */
export type Draft<T> = T extends Uint8Array
  ? T
  : T extends (infer Element)[]
    ? Draft<Element>[]
    : T extends object
      ? { [Key in keyof T]?: Draft<T[Key]> }
      : T;

export class MalformedFrame extends Error {
  /** `requestId` is 0 where not even that could be read. */
  constructor(
    message: string,
    readonly requestId = 0,
  ) {
    super(message);
  }
}

const root = protobuf.Root.fromJSON(descriptor).resolveAll();
const requestType = root.lookupType('fetchline.v1.Request');
const serverMessageType = root.lookupType('fetchline.v1.ServerMessage');
const eventType = root.lookupType('fetchline.v1.Event');
/** A field's number, and below it the wire type: 0 for a varint, 2 for bytes. */
const TAGS = {
  subscription: eventType.fields.subscription.id << 3,
  event: (serverMessageType.fields.event.id << 3) | 2,
};
const PLAIN = { defaults: true, enums: String, longs: Number };

export function encodeRequest(request: Draft<Request>, encoding: Encoding): Frame {
  return encode(requestType, request, encoding);
}

export function encodeServerMessage(message: Draft<ServerMessage>, encoding: Encoding): Frame {
  return encode(serverMessageType, message, encoding);
}

/** An event without its subscription, which `frameEvent` adds. */
export function encodeEvent(event: Draft<Event>, encoding: Encoding): Frame {
  const encoded = encode(eventType, event, encoding);
  return typeof encoded === 'string' ? encoded.replace('"subscription":0,', '').slice(1) : encoded;
}

export function frameEvent(event: Frame, subscription: number): Frame {
  if (typeof event === 'string') return `{"event":{"subscription":${subscription},${event}}`;
  const start = protobuf.Writer.create().uint32(TAGS.subscription).uint32(subscription).finish();
  const head = protobuf.Writer.create()
    .uint32(TAGS.event)
    .uint32(start.length + event.length)
    .finish();
  const frame = new Uint8Array(head.length + start.length + event.length);
  frame.set(head);
  frame.set(start, head.length);
  frame.set(event, head.length + start.length);
  return frame;
}

/** A stored message as it would be decoded now, with the fields that have been added since. */
export function withDefaults<Message>(typeName: string, draft: Draft<Message> | object): Message {
  const type = root.lookupType(`fetchline.v1.${typeName}`);
  return type.toObject(type.fromObject(draft as object), { ...PLAIN, oneofs: true }) as Message;
}

/** JSON requests are typed by people, so a misspelt field is refused instead of ignored. */
export function decodeRequest(frame: Frame): Request {
  return decode(requestType, frame, (json) => {
    const mismatch = jsonMismatch(requestType, json, 'request');
    if (mismatch === undefined) return;
    const id = (json as { id?: unknown } | null)?.id;
    throw new MalformedFrame(mismatch, typeof id === 'number' && id >>> 0 === id ? id : 0);
  }) as Request;
}

export function decodeServerMessage(frame: Frame): ServerMessage {
  return decode(serverMessageType, frame) as ServerMessage;
}

function encode(type: protobuf.Type, draft: object, encoding: Encoding): Frame {
  const message = type.fromObject(draft);
  if (encoding === 'protobuf') return type.encode(message).finish();
  return JSON.stringify(type.toObject(message, { ...PLAIN, bytes: String, json: true }));
}

function decode(type: protobuf.Type, frame: Frame, checkJson?: (json: unknown) => void): object {
  const plain = (message: protobuf.Message): object => type.toObject(message, { ...PLAIN, oneofs: true });
  try {
    if (typeof frame !== 'string') return plain(type.decode(frame));
    const json = JSON.parse(frame) as object;
    checkJson?.(json);
    return plain(type.fromObject(json));
  } catch (error) {
    if (error instanceof MalformedFrame) throw error;
    throw new MalformedFrame(`the frame is not a ${type.name} message`);
  }
}
