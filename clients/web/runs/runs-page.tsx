import type { VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import { useClient } from '../core/daemon.js';
import { useAnswer } from '../core/hooks.js';
import { Loading } from '../widgets/notices.js';
import { Examples } from './examples.js';
import { LaunchForm } from './launch-form.js';
import { RunList } from './run-list.js';

export function RunsPage(): VNode {
  const client = useClient();
  const { value: catalogue, error } = useAnswer(() => client.catalogue(), 'catalogue');
  useEffect(() => void (document.title = 'Fetchline'), []);
  return (
    <>
      <Examples />
      <div class="halves">
        <RunList />
        {catalogue ? <LaunchForm catalogue={catalogue} /> : <Loading error={error} />}
      </div>
    </>
  );
}
