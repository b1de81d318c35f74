export default [
  [/\.prefetcher\.(ipu-ltb|echen|echen-plus)\./, { workload: 'codeProgram' }],
  [/\.ipu-ltb\.(stackEntries|recursionFrames)/, { value: 1 }],
];
