import type { ViewName, Views } from '../../../clients/typescript/views.js';
import type { Simulation } from '../simulation.js';
import { choose } from './choices.js';
import { prefetchersView } from './views/prefetchers.js';
import { profilesView } from './views/profiles.js';
import { timelineView } from './views/timeline.js';
import { topologyView } from './views/topology.js';

const VIEWS: { [Name in ViewName]: (simulation: Simulation) => Views[Name] } = {
  machine: ({ machine }) => structuredClone(machine),
  topology: topologyView,
  profiles: profilesView,
  timeline: timelineView,
  prefetchers: prefetchersView,
};

export const VIEW_NAMES: readonly string[] = Object.keys(VIEWS);

/** Plain JSON data about a run, live or finished. Its types are in the TypeScript client. */
export function view(simulation: Simulation, name: string): unknown {
  return VIEWS[choose('view', name, VIEW_NAMES) as ViewName](simulation);
}
