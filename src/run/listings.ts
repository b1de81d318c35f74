export interface Listed {
  name: string;
  summary: string;
}

/** What comes with Fetchline, by kind. Each is loaded only when it is asked for. */
export const LISTINGS = {
  prefetchers: async () => (await import('../prefetch/registry.js')).listPrefetchers(),
  throttles: async () => (await import('../prefetch/registry.js')).listThrottles(),
  machines: async () => (await import('../machine/presets.js')).listPresets(),
  workloads: async () => [
    ...(await import('../scenario/bundled.js')).listBundledScenarios(),
    ...(await import('../workload/bundled.js')).listBundledWorkloads(),
    ...(await (await import('../scenario/loads/bundled.js')).listBundledLoads()),
    ...(await import('../workload/collections.js')).listCollections(),
  ],
} satisfies Record<string, () => Promise<Listed[]>>;
