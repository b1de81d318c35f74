import { loadBundle } from './load-bundle.js';

await loadBundle().bundle.serveJobs();
