export default [
  [/\.prefetcher[.=](ipu-ltb|echen)/, { workload: 'codeProgram' }],
  [/\.ipu-ltb\.(stackEntries|recursionFrames)/, { value: 1 }],
];
