export { sequence, TestCache as FakeHost } from '../../src/prefetch/testing.js';
