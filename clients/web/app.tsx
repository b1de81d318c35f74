import type { VNode } from 'preact';
import { useErrorBoundary, useState } from 'preact/hooks';
import { ClientContext, keepToken, useConnection } from './core/daemon.js';
import { messageOf } from './core/format.js';
import { RouteContext, useLocation } from './core/route.js';
import { ThemeContext, useThemeChoice } from './core/theme.js';
import { RunPage } from './run/run-page.js';
import { RunsPage } from './runs/runs-page.js';
import { Field, Form } from './widgets/form.js';
import { Empty, Loading } from './widgets/notices.js';

export function App(): VNode {
  const { client, status } = useConnection();
  const route = useLocation();
  const [theme, toggleTheme] = useThemeChoice();
  return (
    <ThemeContext.Provider value={theme}>
      <RouteContext.Provider value={route}>
        <header class="top">
          <a class="brand" href="#/">
            <img src="icon.svg" alt="" /> Fetchline
          </a>
          <a href="#/">All runs</a>
          <span class={`connection ${status}`} role="status">
            {status === 'refused' ? 'not connected' : status}
          </span>
          <button onClick={toggleTheme}>{theme === 'dark' ? 'Light' : 'Dark'} theme</button>
        </header>
        {status === 'reconnecting' && (
          <p class="banner" role="alert">
            The daemon is gone, so these figures stand still. Start <code>fetchline serve</code> again and
            this page goes on by itself. If it prints another URL, open that one.
          </p>
        )}
        <main>
          {status === 'connecting' && <Loading />}
          {status === 'refused' && <TokenForm />}
          {client && (
            <ClientContext.Provider value={client}>
              <Guard key={route.runId}>{route.runId ? <RunPage /> : <RunsPage />}</Guard>
            </ClientContext.Provider>
          )}
        </main>
      </RouteContext.Provider>
    </ThemeContext.Provider>
  );
}

function Guard({ children }: { children: VNode }): VNode {
  const [error] = useErrorBoundary(reportError) as [unknown, unknown];
  if (error === undefined) return children;
  return (
    <Empty title="This page could not be drawn">
      {messageOf(error)}. The run itself is unharmed: reload, or go to <a href="#/">all runs</a>.
    </Empty>
  );
}

function TokenForm(): VNode {
  const [text, setText] = useState('');
  return (
    <Empty title="This browser cannot get in">
      The daemon wants its token, or has stopped. Open the URL that <code>fetchline serve</code> or{' '}
      <code>npm start</code> printed, or paste it here. This page keeps trying.
      <Form onSubmit={() => keepToken(text.trim().replace(/^.*token=(\w+).*$/, '$1'))}>
        <Field label="URL or token" value={text} onChange={setText} size={50} />
        <button class="primary">Connect</button>
      </Form>
    </Empty>
  );
}
