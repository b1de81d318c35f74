#!/usr/bin/env node
import { loadBundle } from './load-bundle.js';

// All output is written synchronously, so nothing is lost; and an unread standard input cannot hold us up.
process.exit(await loadBundle().bundle.runCommandLine(process.argv.slice(2)));
