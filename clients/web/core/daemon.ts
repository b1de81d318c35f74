import { createContext } from 'preact';
import { useContext, useEffect, useState } from 'preact/hooks';
import { type Client, connect, type ConnectionStatus } from '../../typescript/browser.js';
import { remember, remembered } from './storage.js';

const RETRY_MS = 1500;

export const ClientContext = createContext<Client | null>(null);

export function useClient(): Client {
  return useContext(ClientContext) as Client;
}

export function keepToken(token: string): void {
  remember('token', token);
}

/** Moves the token out of the address bar, so that no copied link holds it. */
export function adoptToken(): void {
  const token = new URLSearchParams(location.search).get('token');
  if (token === null) return;
  keepToken(token);
  history.replaceState(null, '', location.pathname + location.hash);
}

interface Connection {
  client: Client | null;
  status: ConnectionStatus | 'connecting' | 'refused';
}

export function useConnection(): Connection {
  const [connection, setConnection] = useState<Connection>({ client: null, status: 'connecting' });
  useEffect(() => {
    const attempt = (): void => {
      const query = new URLSearchParams({ token: remembered('token') ?? '' });
      connect(`${location.origin}${location.pathname}?${query}`, {
        encoding: 'json',
        reconnect: Infinity,
      }).then(
        (client) => client.status.subscribe((status) => setConnection({ client, status })),
        () => {
          setConnection({ client: null, status: 'refused' });
          setTimeout(attempt, RETRY_MS);
        },
      );
    };
    attempt();
  }, []);
  return connection;
}
