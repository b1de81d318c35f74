import { expect, it } from 'vitest';
import { Profiles, SYNC_PROFILES } from '../../../clients/web/views/profiles.js';

it("does not take a program's place among the profiles for its core", () => {
  const sync = { locks: [], barriers: [], phases: [{ name: 'work', cycles: 10, threadCycles: 10 }] };
  const programs = ['a', 'b'].map((workload) => ({ workload, sync, memory: null }));
  const run = { id: 'mix', name: '', workloads: ['first.trace.xz', 'a', 'b'] };
  const [table] = Profiles({ profiles: SYNC_PROFILES, views: [[run, { programs }]] }).props.children.filter(
    Boolean,
  );
  expect(table.props.rows.map(([owner]) => owner)).toEqual(['a (program 1)', 'b (program 2)']);
});
