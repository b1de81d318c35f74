import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { connect } from '../../clients/typescript/index.js';
import { packagePath } from '../../src/kernel/package-path.js';
import { eventually } from '../cli/harness.js';
import { temporaryFolder, testDaemon } from '../daemon/harness.js';
import { launchChromium } from '../support/chromium.js';
import { describeWith } from '../support/requirements.js';
import { mixedTrace } from '../support/synthetic-trace.js';

const HOSTILE_NAME = '<img src=x onerror=alert(1)>';
const grouped = (count) => Math.round(count).toLocaleString('en');

describeWith(['chromium'], 'the dashboard', () => {
  let browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser.close());

  /** The page at the URL that a new daemon printed. */
  async function visit(addressOf = (url) => url) {
    const daemon = await testDaemon();
    const context = await browser.newContext({ viewport: { width: 1280, height: 900 } });
    onTestFinished(() => context.close());
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    const errors = [];
    page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
    page.on('pageerror', (error) => errors.push(error.stack));
    page.on('dialog', (dialog) => errors.push(`a dialog: ${dialog.message()}`) && dialog.dismiss());
    await page.goto(addressOf(daemon.url));

    const button = (name, within = page) => within.getByRole('button', { name, exact: true });
    const field = (label) => page.getByLabel(label, { exact: true });
    const panel = (name) => page.getByRole('region', { name });
    const cycle = async () => Number((await field('cycle').innerText()).replaceAll(',', ''));
    return {
      ...{ daemon, page, errors, button, field, panel, cycle },
      runId: () => /run\/(\w+)/.exec(page.url())[1],
      view: (name) => page.getByRole('navigation').getByRole('link', { name }).click(),
      state: (name) => page.locator(`.run-head .state.${name}`).waitFor(),
      reaches: (expected) => eventually(async () => expect(await cycle()).toBe(expected)),
      async moves() {
        const before = await cycle();
        await eventually(async () => expect(await cycle()).toBeGreaterThan(before));
      },
      async saved(name, kind) {
        const [download] = await Promise.all([
          page.waitForEvent('download'),
          button(kind, panel(name)).click(),
        ]);
        return readFileSync(await download.path());
      },
    };
  }
  const rowsOf = (csv) =>
    csv
      .toString()
      .trim()
      .split('\r\n')
      .map((line) => line.split(','));

  it('launches, steers, inspects, forks and compares a run, and outlasts a restart', async () => {
    const { daemon, page, errors, button, field, panel, cycle, runId, view, state, reaches, moves, saved } =
      await visit();
    await field('rounds').fill('100000');
    await field('Name').fill(HOSTILE_NAME);
    await field('Sample every').fill('1k');
    await field('Pace').selectOption('10000');
    await button('Launch').click();
    await state('running');
    expect(page.url()).not.toContain('token');
    expect(await page.getByRole('heading', { level: 1 }).innerText()).toBe(HOSTILE_NAME);
    await moves();
    await eventually(async () => expect(await cycle()).toBeGreaterThan(20_000));

    await page.keyboard.press('p');
    await state('paused');
    const client = await daemon.client();
    const parent = runId();
    const pausedAt = (await client.get(parent)).progress.cycle;
    await reaches(pausedAt);
    await button('Step').click();
    await reaches(pausedAt + 100);

    await button('core1').press('Enter');
    await panel('Inspector').getByRole('cell', { name: 'worker[1]' }).waitFor();

    await button('Rewind…').click();
    await field('Back to cycle').fill('15k');
    await button('Rewind').click();
    await reaches(15_000);
    await button('Breakpoints…').click();
    await field('Cycle').fill('18,000');
    await button('Add breakpoint').click();
    await button('Remove').waitFor();
    await button('Resume').click();
    await page.getByText('Stopped at breakpoint 1').waitFor();
    await reaches(18_000);

    await view('One line, one miss');
    await button('Follow the next miss').click();
    expect((await saved('One miss', 'Image')).toString()).toMatch(/^<svg[^]*>Miss<[^]*>Get[SM]<[^]*>Fill</);
    await field('for line').fill('counter');
    await button('Watch this line').click();
    await page.getByRole('button', { name: 'Step through' }).click();
    await panel('One line: counter').getByText('GetM', { exact: true }).first().waitFor();

    await button('Fork…').click();
    await field('L1D prefetcher').selectOption('next-line');
    await field('At cycle').fill('10k');
    await button('Fork').click();
    await page.getByText('From cycle 10,000: l1d.prefetcher=next-line').waitFor();
    await field('Pace').selectOption('10000');
    await eventually(async () => expect(await cycle()).toBeGreaterThan(20_000));
    await eventually(async () => {
      const [heading, ...rows] = rowsOf(await saved('Interconnect traffic', 'CSV'));
      expect(heading).toEqual(['up to cycle', 'sent (flits per cycle)', 'vs sent (flits per cycle)']);
      const differing = rows
        .filter(([at, own, parents]) => at <= 18_000 && own !== parents)
        .map(([at]) => +at);
      expect(rows.find(([at]) => at === '18000')[1]).not.toBe('');
      expect(differing[0]).toBeGreaterThan(10_000);
    });
    expect((await saved('IPC of each core', 'Image')).subarray(1, 4).toString()).toBe('PNG');
    await field('Add a statistic').fill('core*.sync.atomics');
    await button('Add').click();
    await panel('core*.sync.atomics').locator('canvas').waitFor();
    await button('Zoom in').click();
    await page.waitForURL(/to=\d+/);

    // The address alone brings the same view back.
    const zoom = await page.getByText(/^Cycles [\d,]+ to/).innerText();
    await page.reload();
    await page.getByText(zoom).waitFor();
    await panel('core*.sync.atomics').locator('canvas').waitFor();
    await view('Prefetch');
    await panel('Where every prefetch ended').getByText('l1d next-line', { exact: false }).first().waitFor();
    expect(errors).toEqual([]);

    await daemon.stop();
    await page.getByText('The daemon is gone').waitFor();
    await daemon.restart();
    await page.getByText('connected', { exact: true }).waitFor();
    await moves();
    await page.getByRole('link', { name: 'All runs' }).click();
    await page.getByRole('link', { name: HOSTILE_NAME, exact: true }).waitFor();
    expect(await page.locator('main img').count()).toBe(0);
    // Chromium itself reports each attempt to reach the absent daemon.
    expect(errors.filter((error) => !error.startsWith('WebSocket connection to'))).toEqual([]);
  });

  it('shows why MCS beats TAS after one click, and reopens an ended run with another', async () => {
    const { daemon, page, errors, button, panel, runId, view, state, saved } = await visit();
    await page.getByRole('button', { name: 'Why does MCS beat TAS?' }).click();
    await state('completed');
    const client = await daemon.client();
    const ids = [runId(), /vs=(\w+)/.exec(page.url())[1]];
    const [mcs, tas] = await Promise.all(ids.map(async (id) => (await client.result(id)).result));
    expect(mcs.cycles).toBeLessThan(tas.cycles);
    await eventually(async () => {
      const costs = rowsOf(await saved('What one acquisition', 'CSV')).map((row) => Number(row[1]));
      expect(costs.slice(1)).toEqual([mcs.cycles / 160, tas.cycles / 160]);
    });
    await eventually(async () => {
      const spans = rowsOf(await saved('Threads of TAS', 'CSV'));
      expect(spans.filter(([, , , kind]) => kind === 'holding')).toHaveLength(160);
    });
    const drawn = await panel('Threads of MCS')
      .locator('canvas')
      .evaluate((canvas) => {
        const { data } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
        return (
          new Uint32Array(data.buffer).filter((pixel) => pixel === 0xff009fe6).length / (data.length / 4)
        );
      });
    expect(drawn, 'the share in the colour of spinning').toBeGreaterThan(0.2);

    await view('Machine');
    await button('llc.bank0').click();
    await panel('Inspector').getByRole('button', { name: 'Reopen' }).click();
    await state('paused');
    await panel('Inspector').getByRole('heading', { name: 'MSHRs' }).waitFor();
    expect(errors).toEqual([]);
  });

  it('points at an error in YAML, and runs an upload as its command line does', async () => {
    const { daemon, page, errors, button, field, panel, runId, view } = await visit();
    await button('Write YAML').click();
    const editor = field('Scenario in YAML');
    const text = await editor.inputValue();
    await editor.fill(text.replace('counter += 1', 'countr += 1'));
    expect(await page.locator('.fault').textContent()).toMatch(/countr \+= 1.*Did you mean "counter"/);
    await editor.fill(text);
    await page.locator('.fault').waitFor({ state: 'detached' });

    const folder = temporaryFolder();
    writeFileSync(join(folder, 'my mix.trace'), mixedTrace(20_000));
    await button('Upload').click();
    await field('Files').setInputFiles(join(folder, 'my mix.trace'));
    await field('L2 prefetcher').selectOption('best-offset');
    await field('Fast-forward').fill('1,000');
    await field('Warm-up').fill('2k');
    await page
      .getByText(
        "fetchline run 'my mix.trace' --set l2.prefetcher=best-offset --fast-forward 1000 --warmup 2k",
      )
      .waitFor();
    const command = (await field('Command line').innerText()).replace('fetchline', '"$0" "$1"');
    await button('Launch').click();
    await view('Prefetch');
    await panel('by offset').waitFor();
    const { result } = await (await daemon.client()).result(runId());
    await panel('Where every prefetch ended')
      .getByText(grouped(result.stats['core0.l2.prefetch.issued']), { exact: true })
      .waitFor();

    const { stdout } = await promisify(execFile)(
      'sh',
      ['-c', `${command} </dev/null`, process.execPath, packagePath('dist/cli.js')],
      {
        cwd: folder,
        env: { ...process.env, FETCHLINE_CACHE: folder },
      },
    );
    expect(stdout).toContain(result.digest.slice(0, 16));
    expect(errors).toEqual([]);
  });

  it("asks for a missing token, and shows a tree's latencies against their bounds", async () => {
    const { daemon, page, errors, button, field, runId, view, state, saved } = await visit(
      (url) => new URL(url).origin,
    );
    await field('URL or token').fill(daemon.url);
    await button('Connect').click();
    await page.getByRole('button', { name: 'How near is the worst case?' }).click();
    errors.length = 0;
    await state('completed');
    const { stats } = (await (await daemon.client()).result(runId())).result;
    await eventually(async () => {
      const shown = rowsOf(await saved('against its bound', 'CSV')).map((row) => row.slice(-2).map(Number));
      const clients = [0, 1, 2, 3, 4, 5, 6, 7];
      expect(shown.slice(1)).toEqual(
        clients.map((at) => [stats[`tree.client${at}.max`], stats[`tree.client${at}.bound`]]),
      );
    });
    for (const [name, text] of [
      ['Machine', 'client 7'],
      ['Time series', 'Mean latency of each client'],
      ['Threads', 'This run has no threads'],
      ['Prefetch', 'This run has no prefetcher'],
      ['One line', 'This run has ended'],
      ['Statistics', 'tree.memory0.requests'],
    ]) {
      await view(name);
      await page.getByText(text, { exact: true }).waitFor();
    }
    await page.goto(`${new URL(daemon.url).origin}/#/run/00000000/series`);
    await page.getByText('This run cannot be shown').waitFor();
    expect(errors).toEqual([]);
  });
});

describeWith(['script'], 'the demo on a terminal', () => {
  it('keeps its daemon and a run going until Ctrl-C, and leaves nothing behind', async () => {
    const folder = temporaryFolder();
    const env = {
      ...process.env,
      TMPDIR: folder,
      SHELL: '/bin/sh',
      NODE: process.execPath,
      CLI: packagePath('dist/cli.js'),
    };
    const terminal = spawn('script', ['-qec', 'exec "$NODE" "$CLI" demo', '/dev/null'], { env });
    onTestFinished(() => void terminal.kill());
    let shown = '';
    terminal.stdout.on('data', (chunk) => (shown += chunk));
    const client = await connect(await eventually(() => /(http:\S+token=\w+)\s/.exec(shown)[1]));
    expect((await client.list()).map(({ state }) => state)).toEqual(['FINISHED', 'RUNNING']);
    client.close();
    terminal.stdin.write('\x03');
    expect(await once(terminal, 'close')).toEqual([0, null]);
    expect(readdirSync(folder).filter((name) => name.startsWith('fetchline-demo'))).toEqual([]);
  });
});
