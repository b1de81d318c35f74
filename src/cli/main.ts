#!/usr/bin/env node
import { runCommandLine } from './program.js';

// All output is written synchronously, so nothing is lost; and an unread standard input cannot hold us up.
process.exit(await runCommandLine(process.argv.slice(2)));
