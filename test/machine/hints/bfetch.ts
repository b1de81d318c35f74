export default [[/\.prefetcher[.=]s?bfetch(\.|$)/, { workload: 'syncProgram' }]];
