import { chromium } from 'playwright-core';
import { chromiumPath } from './chromium-path.js';

export function launchChromium() {
  return chromium.launch({ executablePath: chromiumPath, args: ['--disable-gpu', '--disable-quic'] });
}
