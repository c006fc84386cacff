// The real daemon on a loopback port, and headless Chromium pages that record what goes wrong in them.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import axe from 'axe-core';
import { chromium } from 'playwright-core';

const REALQE = process.env.REALQE ?? 'build/realqe';

/** A request that is read at once and is far too hard to finish. */
export const ENDLESS = {
  kind: 'eliminate', equivalence: 'exact', cache: false,
  formula: 'exists x, y: forall z: exists w: (a*x^7 + b*y^6*z + c*z^5*w + d*w^4*x + x*y*z*w + 1)^2 < e and '
    + 'a*w^5 + b*z^7*x - c*x^3*y^5 + d*y*z + e*x*w^3 > 3 and x^5*y - z^3*w^4 + a*b*x - c*d*e*y = 2',
};

export class Daemon {
  constructor(token = '') {
    this.folder = mkdtempSync(join(tmpdir(), 'realqe-browser-'));
    this.url = 'http://127.0.0.1:0';
    this.token = token;
    this.flags = ['--db', join(this.folder, 'jobs.db'), '--workers', '1', '--threads', '1', '--seconds', '120'];
    if (token) {
      writeFileSync(join(this.folder, 'tokens'), `${token}\n`);
      this.flags.push('--token-file', join(this.folder, 'tokens'));
    }
  }

  /** A second start keeps the port and the database. */
  async start() {
    this.process = spawn(REALQE, ['serve', '--listen', new URL(this.url).host, ...this.flags],
      { stdio: ['ignore', 'pipe', 'ignore'], env: { ...process.env, REALQE_NATS: undefined } });
    this.ended = once(this.process, 'exit');
    const [line] = await Promise.race([once(this.process.stdout, 'data'), this.ended]);
    const address = /http:\/\/[\d.:]+/.exec(String(line));
    if (!address) {
      throw new Error(`the daemon did not start: ${line}`);
    }
    [this.url] = address;
    return this;
  }

  async stop() {
    this.process.kill();
    await this.ended;
  }

  async close() {
    await this.stop();
    rmSync(this.folder, { recursive: true });
  }

  async submit(request, wait = 0) {
    const headers = this.token ? { Authorization: `Bearer ${this.token}` } : {};
    const reply = await fetch(`${this.url}/v1/jobs?wait=${wait}`,
      { method: 'POST', headers, body: JSON.stringify(request) });
    if (!reply.ok) {
      throw new Error(await reply.text());
    }
    return reply.json();
  }
}

/** $CHROMIUM names the browser if it is not on the path. */
export function launchBrowser() {
  const found = process.env.PATH.split(delimiter)
    .flatMap((folder) => [join(folder, 'chromium'), join(folder, 'chromium-browser')]).find(existsSync);
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? found,
    args: ['--disable-gpu', '--disable-quic', '--disable-background-networking', '--disable-component-update'],
  });
}

/** `errors` collects console errors, uncaught exceptions and requests to any other origin. */
export async function openPage(browser, daemon, options = {}) {
  const context = await browser.newContext({
    baseURL: daemon.url, viewport: { width: 1360, height: 900 }, permissions: ['clipboard-read', 'clipboard-write'],
    ...options,
  });
  context.setDefaultTimeout(30000);
  const page = await context.newPage();
  const errors = [];
  page.on('console', (message) => message.type() === 'error' && errors.push(message.text()));
  page.on('pageerror', (error) => errors.push(String(error)));
  page.on('request', (request) => new URL(request.url()).origin === daemon.url || errors.push(request.url()));
  return { page, errors };
}

/** What axe-core finds serious or critical in the page as it is. */
export async function violations(page) {
  await page.evaluate(axe.source);
  const report = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'], preload: false }));
  return report.violations.filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .map(({ id, nodes }) => `${id}: ${nodes.map(({ target }) => target).join(', ')}`);
}
