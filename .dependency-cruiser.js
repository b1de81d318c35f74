// A layer may import only the layers before it. See docs/architecture.md.
const layers = [
  'kernel',
  'ports',
  'riscv',
  'workload',
  'scenario',
  'prefetch',
  'coherence',
  'cache',
  'core',
  'interconnect',
  'memory',
  'machine',
  'analysis',
  'run',
  'study',
  'daemon',
  'cli',
  'entry',
];
const inLayers = (names) => `^src/(${names.join('|')})/`;
const hardware = ['cache', 'core', 'interconnect', 'memory'];

export default {
  forbidden: [
    ...layers.slice(0, -1).map((layer, index) => ({
      name: `${layer}-imports-earlier-layers-only`,
      severity: 'error',
      from: { path: inLayers([layer]) },
      to: { path: inLayers(layers.slice(index + 1)) },
    })),
    ...hardware.map((layer) => ({
      name: `${layer}-meets-others-through-ports`,
      severity: 'error',
      from: { path: inLayers([layer]) },
      to: { path: inLayers([...hardware.filter((other) => other !== layer), 'workload', 'riscv']) },
    })),
    {
      name: 'the-model-has-no-sockets-or-timers',
      severity: 'error',
      from: { path: inLayers(layers.slice(0, layers.indexOf('run'))) },
      to: { path: '^(node:)?(net|tls|dgram|https?|http2|perf_hooks|timers)(/|$)|node_modules/ws/|^clients/' },
    },
    { name: 'clients-stand-alone', severity: 'error', from: { path: '^clients/' }, to: { path: '^src/' } },
    {
      name: 'the-dashboard-is-a-client-like-any-other',
      severity: 'error',
      from: { path: '^clients/web/' },
      to: {
        pathNot:
          '^clients/(web/|typescript/(browser|codec|subprotocols|generated/descriptor)\\.ts$)|node_modules/',
      },
    },
    {
      name: 'no-cycles',
      severity: 'error',
      from: {},
      to: { circular: true, viaOnly: { dependencyTypesNot: ['type-only'] } },
    },
  ],
  options: {
    doNotFollow: { path: 'node_modules' },
    tsPreCompilationDeps: true,
    tsConfig: { fileName: 'tsconfig.json' },
  },
};
