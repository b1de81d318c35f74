// All that a view shows is in the address: #/run/ID/VIEW?vs=ID&from=CYCLE&to=CYCLE&...
import { createContext } from 'preact';
import { useContext, useLayoutEffect, useState } from 'preact/hooks';

export interface Route {
  /** Empty on the page of runs. */
  runId: string;
  view: string;
  options: Record<string, string | undefined>;
}

export function currentRoute(): Route {
  const [, path, query] = /^([^?]*)(.*)$/s.exec(location.hash) ?? [];
  const [, runId = '', view = ''] = /^#\/run\/([\w-]+)\/?([\w-]*)/.exec(path ?? '') ?? [];
  return { runId, view, options: Object.fromEntries(new URLSearchParams(query)) };
}

export function linkTo({ runId, view = '', options = {} }: Partial<Route>): string {
  const given = Object.entries(options).filter((entry): entry is [string, string] => Boolean(entry[1]));
  const query = given.length === 0 ? '' : `?${new URLSearchParams(given)}`;
  return (runId ? `#/run/${runId}/${view}` : '#/') + query;
}

export function go(route: Partial<Route>): void {
  location.hash = linkTo(route);
}

/** Changes the view without a new entry in the browser's history. */
export function setOptions(changes: Route['options']): void {
  const route = currentRoute();
  location.replace(linkTo({ ...route, options: { ...route.options, ...changes } }));
}

export const RouteContext = createContext<Route>({ runId: '', view: '', options: {} });

export function useRoute(): Route {
  return useContext(RouteContext);
}

export function useLocation(): Route {
  const [route, setRoute] = useState(currentRoute);
  useLayoutEffect(() => addEventListener('hashchange', () => setRoute(currentRoute())), []);
  return route;
}
