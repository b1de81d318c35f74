export * from './common.js';
export { connect, uploadFile } from './node.js';
