export const PROTOCOL_VERSION = 2;

export const SUBPROTOCOLS = { protobuf: 'fetchline.v1.protobuf', json: 'fetchline.v1.json' } as const;
