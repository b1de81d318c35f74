export default [
  [/^core\.(select|hls\.)/, { workload: 'streams', set: ['core.loadPorts=1'] }],
  [/^core\.hls\.entries/, { set: ['core.hls.ways=1'], value: 1 }],
  [/^core\.hls\.tagBits/, { set: ['core.hls.ways=1', 'core.hls.entries=1'], value: 1 }],
  [/^core\.hls\.ways/, { set: ['core.hls.entries=4'], value: 1 }],
  [/^core\.hls\.stallBits/, { value: 1 }],
  [/^core\.hls\.minDistance/, { value: 256 }],
  [/^l2\.perfect/, { workload: 'mixed' }],
];
