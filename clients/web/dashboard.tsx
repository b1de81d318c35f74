import { render } from 'preact';
import { App } from './app.js';
import { adoptToken } from './core/daemon.js';

adoptToken();
render(<App />, document.body);
