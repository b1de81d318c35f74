/** What a scenario program may hold. docs/scenarios.md lists these. */
export const LIMITS = {
  threads: 1024,
  variables: 65_536,
  fields: 256,
  dataBytes: 256 * 1024 * 1024,
  /** Values in all lists of initial values. */
  listedValues: 500_000,
  /** Fields of elements that are given an initial value in any way. */
  initialisedValues: 32 * 1024 * 1024,
  statements: 200_000,
  expressionNodes: 1_000_000,
  // Each level of these two costs two of the 100 levels that protobuf readers allow.
  blockDepth: 32,
  expressionDepth: 12,
  functionParameters: 64,
  textLength: 4096,
  encodedBytes: 32 * 1024 * 1024,
} as const;
