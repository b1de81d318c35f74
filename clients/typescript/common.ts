// What the client offers on every platform.
export {
  type Catalogue,
  type CatalogueEntry,
  Client,
  type ResultFile,
  type RunOutcome,
  type UploadSource,
} from './client.js';
export { type Draft, type Encoding, type Frame, PROTOCOL_VERSION, SUBPROTOCOLS } from './codec.js';
export type { ConnectOptions } from './connect.js';
export { DaemonError } from './errors.js';
export type * from './generated/messages.js';
export type { ConnectionStatus } from './link.js';
export { socketUrl, type Transport } from './transport.js';
export type * from './views.js';
