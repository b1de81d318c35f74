export { Client, type ResultFile, type RunOutcome, type UploadSource } from './client.js';
export { type Draft, type Encoding, type Frame, PROTOCOL_VERSION, SUBPROTOCOLS } from './codec.js';
export { DaemonError } from './errors.js';
export type * from './generated/messages.js';
export { connect, uploadFile } from './node.js';
export { socketUrl, type Transport } from './transport.js';
export type * from './views.js';
