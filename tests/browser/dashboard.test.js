// The dashboard as a user meets it, in headless Chromium against the real daemon.

import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { after, before, test } from 'node:test';
import { Daemon, ENDLESS, launchBrowser, openPage, violations } from './rig.js';

const DISC = { kind: 'eliminate', equivalence: 'exact', formula: 'exists z: x^2 + y^2 + z^2 = 1' };
const PLOT = '.stage:not([aria-busy]) > svg[data-axes]';
const SYSTEM = '.stage:not([aria-busy]) > svg[data-views]';
const UPWIND = ['u[n+1,j] = u[n,j] - a*(u[n,j] - u[n,j-1])'];

let browser;
let shared;

before(async () => {
  [browser, shared] = await Promise.all([launchBrowser(), new Daemon().start()]);
});
after(() => Promise.all([browser.close(), shared.close()]));

/**
 * A test with a page of its own, whose console must stay clean. Chromium itself logs every refused or failed
 * request, so `refusals` names those that the test provokes. With `token` set, even to '', it has its own daemon.
 */
function pageTest(name, { refusals, token, ...options }, body) {
  test(name, async (context) => {
    const daemon = token === undefined ? shared : await new Daemon(token).start();
    const { page, errors } = await openPage(browser, daemon, options);
    context.after(() => Promise.all([page.context().close(), daemon === shared || daemon.close()]));
    await body(page, daemon);
    assert.deepEqual(errors.filter((text) => !(text.startsWith('Failed to load') && refusals?.test(text))), []);
  });
}

const press = (page, name) => page.getByRole('button', { name, exact: true }).click();
const attribute = (page, name) => page.locator(PLOT).getAttribute(name);
const numbers = async (page, name) => (await attribute(page, name)).split(',').map(Number);

async function openJob(page, daemon, request) {
  const job = await daemon.submit(request, 60);
  await page.goto(`/jobs/${job.id}`);
  await page.locator(PLOT).waitFor();
  return job;
}

async function clickPlot(page, x, y) {
  const [left, top, width, height] = await numbers(page, 'data-frame');
  const [x0, x1, y0, y1] = await numbers(page, 'data-window');
  const position = { x: left + width * (x - x0) / (x1 - x0), y: top + height * (y1 - y) / (y1 - y0) };
  await page.locator(PLOT).click({ position });
}

/** Does something, and waits until the plot's attribute has changed. */
async function changing(page, name, action) {
  const old = await attribute(page, name);
  await action();
  await page.locator(`${PLOT}:not([${name}="${old}"])`).waitFor();
}

pageTest('an example leads to its typeset answer and its plot', {}, async (page) => {
  const reply = await page.goto('/');
  assert.match(reply.headers()['content-security-policy'], /^default-src 'none'; script-src 'self';/);
  await press(page, 'Advection and diffusion');
  await page.keyboard.press('Control+Enter');
  await page.locator('.formula .katex').first().waitFor();
  await page.getByText('Equivalence: almost').waitFor();
  await page.locator('.steps li').first().waitFor();
  await clickPlot(page, 0.1, 0.3);
  await page.locator('.verdict strong', { hasText: /^Stable$/ }).waitFor();
  await clickPlot(page, 0.9, 0.1);
  await page.locator('.verdict strong', { hasText: 'Not stable' }).waitFor();
  await page.locator(`${SYSTEM}[data-at="c:9/10,d:1/10"]`).getByText('unstable').waitFor();
  assert.deepEqual(await violations(page), []);
});

pageTest('an example of every kind is answered and drawn', {}, async (page) => {
  await page.goto('/');
  const examples = ['Upwind', 'Hurwitz cubic', 'A box that is too large', 'Shadow of a surface', 'Disc meets hyperbola',
    'Four ovals', 'Two islands', 'An infimum not attained', 'Largest rectangle', 'State matrix'];
  for (const name of examples) {
    await press(page, name);
    await press(page, 'Run');
    await page.locator(`${PLOT}[aria-label^="${name}"]`).waitFor();
  }
  await press(page, 'A squared circle');
  await page.getByRole('radio', { name: 'JSON' }).check();
  await press(page, 'Run');
  await page.getByText('The zero set has a real regular point').waitFor();
});

pageTest('a limit is typed, and shown with its pictures and what was understood', {}, async (page) => {
  await page.goto('/');
  await page.getByRole('radio', { name: 'Limit' }).check();
  await page.getByLabel('Given as').selectOption('semidiscrete');
  await page.getByRole('textbox', { name: 'Semidiscrete system' }).fill("u'[j] = -(u[j+1] - u[j-1])/2");
  await page.getByLabel('Integrator', { exact: true }).selectOption('ssprk3');
  await press(page, 'Run');
  await page.locator('[data-text="0 < dt < 1.73205080…"] .katex').waitFor();
  await page.locator(SYSTEM).getByText('first to go unstable').waitFor();
  await page.getByRole('group', { name: 'Equation 1' }).locator('.katex').waitFor();
  await page.getByRole('group', { name: 'Stability polynomial' }).locator('.katex').waitFor();
  assert.deepEqual(await violations(page), []);

  await page.getByLabel('Value of dt').fill('1.8');
  await page.getByLabel('Value of dt').blur();
  await page.locator(SYSTEM).getByText('unstable', { exact: true }).waitFor();
  await page.getByLabel('View').selectOption('spectrum');
  const window = await page.locator(`${SYSTEM}[data-view="spectrum"]`).getAttribute('data-window');
  await press(page, 'Zoom in');
  await page.locator(`${SYSTEM}:not([data-window="${window}"])`).waitFor();
  await press(page, 'Reset');
  await page.locator(SYSTEM).getByText('first to go unstable').waitFor();

  await page.getByLabel('Integrator', { exact: true }).selectOption('coefficients');
  await page.getByLabel('Its coefficients').fill('{"alpha": [-1/2, 0, 0.5], "beta": [0, 1, 0]}');
  await page.getByText('More options').click();
  await page.getByLabel('At least').fill('1.1');
  await press(page, 'Run');
  await page.locator('[data-text="0 < dt < 1"]').waitFor();
  await page.getByText('The limit is below the required 1.1').waitFor();
});

pageTest('a count and an optimum are shown as numbers first', {}, async (page, daemon) => {
  await openJob(page, daemon, { kind: 'count', formula: 'x^3 - 2*x = a', variables: ['x'] });
  const row = page.getByRole('row', { name: '3 solutions' });
  await row.locator('[data-text="-1.08866… < a < 1.08866…"]').waitFor();
  assert.equal(await row.getByRole('group', { name: 'The formula' }).count(), 0);
  await row.getByText('Show the exact formula').click();
  await row.getByRole('group', { name: 'The formula' }).locator('.katex').waitFor();
  await press(page, 'Test point');
  await page.locator('.verdict strong', { hasText: '3 solutions' }).waitFor();
  assert.deepEqual(await violations(page), []);

  await openJob(page, daemon, { kind: 'optimize', minimize: '(x*y - 1)^2 + x^2 + 1/3' });
  await page.getByText('Infimum: approached, but not attained').waitFor();
  await page.locator('[data-text="1/3 = 0.333333333…"]').waitFor();
});

pageTest('an approximate region says what is proved and what is in doubt', {}, async (page) => {
  await page.goto('/');
  await press(page, 'A short, safe region');
  await press(page, 'Run');
  await page.getByText(/covers at least \d+(\.\d)?% of the stable set/).waitFor();
  await page.locator(PLOT).getByText('in doubt').waitFor();
  await clickPlot(page, 2.8, 0.9);
  await page.locator('.verdict strong', { hasText: 'Not stable' }).waitFor();
});

pageTest('every example fits the fields of the editor, and numbers keep true digits', {}, async (page) => {
  await page.goto('/');
  const { sent, texts, untypeset } = await page.evaluate(async () => {
    const [{ EXAMPLES }, { draftOf, requestBody }, { boundsText, rangesText }, { mathLine }] = await Promise.all(
      ['examples', 'requests', 'numbers', 'typeset'].map((name) => import(`/assets/${name}.js`)));
    const near = (digits) => ({ interval: [`${digits}/${10n ** 12n}`, '2'], decimal: '' });
    const awkward = [{ kind: 'stability', hurwitz: [['a']] }, { kind: 'stability', amplification: '1 - min(a, 1)' }];
    return {
      sent: [...EXAMPLES, ...awkward].map((request) => [request, draftOf(request).kind,
        JSON.parse(requestBody(draftOf(request)))]),
      texts: [boundsText(['1999999999/1000000000', '2000000001/1000000000'], 3), boundsText(['-1/400', '-1/400']),
        boundsText(['19999/1000000000000', '199999/10000000000000'], 3), boundsText(['1200', '1200']),
        rangesText([{ low: null, high: near('1000000019999') }, { low: near('1000000029999'), high: null }], 'a')],
      untypeset: ['x[1] + k_on_2*theta1^-2 <= 2e-07', '_a != K_ or sqrt(é) >= 1.5…*10^-9']
        .filter((text) => !mathLine(text).querySelector('.katex')),
    };
  });
  const bare = (request) => JSON.parse(JSON.stringify(request).replaceAll(' ', ''));
  for (const [request, kind, body] of sent) {
    assert.deepEqual([kind, bare(body)], [request.hurwitz?.length === 1 ? 'json' : request.kind, bare(request)]);
  }
  assert.deepEqual(texts, ['(1.99999… to 2.00000…)', '-1/400 = -0.0025', '1.99…*10^-8', '1200',
    'a < 1.00000001… or a > 1.00000002…']);
  assert.deepEqual(untypeset, []);
});

pageTest('a result without ranges or LaTeX is shown, and so is one cut short', {}, async (page, daemon) => {
  const job = await daemon.submit({ kind: 'stability', scheme: UPWIND }, 60);
  const { formula, method, certainty, parameters, derivation: { characteristic, variable } } = job.result;
  const show = async (result) => {
    await page.route(`**/v1/jobs/${job.id}`, (route) => route.fulfill({ json: { ...job, result } }));
    await page.goto(`/jobs/${job.id}`);
    await page.locator(PLOT).waitFor();
  };
  await show({ formula, method, certainty, parameters, derivation: { characteristic, variable } });
  await page.getByRole('group', { name: 'The formula' }).locator('.katex').waitFor();
  assert.equal(await page.getByRole('group', { name: 'Characteristic' }).textContent(), characteristic);

  const long = `${formula}${' and a > -1'.repeat(100)}`;
  await show({ method, certainty, parameters, formula: long, cut_short: true, warnings: ['Ask for <b>limit</b>.'] });
  await page.getByText('A limit ended the search').waitFor();
  await page.getByText('Ask for <b>limit</b>.').waitFor();
  await page.getByText(/^Show the formula \(1,1\d\d characters\)$/).waitFor();
});

pageTest('a check shows its progress, and at its limit what is proved', {}, async (page, daemon) => {
  const job = await daemon.submit({ kind: 'check', scheme: UPWIND, region: '0 <= a <= 1' }, 60);
  let stage = { state: 'running', progress: { step: 'positivity', done: 425, total: 1000 } };
  await page.route(`**/v1/jobs/${job.id}*`, (route) => route.fulfill({ json: { ...job, result: null, ...stage } }));
  await page.goto(`/jobs/${job.id}`);
  await page.getByText('42.5% settled').waitFor();
  const detail = 'the time limit was reached; 87.5% of the proof is done, and the doubt lies near a = 1';
  stage = { state: 'failed', error: { code: 'time-limit', detail } };
  await page.getByText('87.5% of the proof is done, and the doubt lies near a = 1.').waitFor();
  assert.equal(await page.getByRole('progressbar', { name: 'Proved' }).getAttribute('value'), '87.5');
});

pageTest('a syntax error is marked at its line and column', { refusals: /400/ }, async (page) => {
  await page.goto('/');
  await page.getByRole('radio', { name: 'Eliminate' }).check();
  const formula = page.getByRole('textbox', { name: 'Formula' });
  await formula.fill('∃ x:\n  θ > 0 and y ? 1');
  await formula.press('Control+Enter');
  await page.getByText(/line 2, column 15/).waitFor();
  assert.equal(await page.locator('mark').textContent(), '?');
  assert.equal(await formula.evaluate((node) => node.selectionStart), 19);
  assert.deepEqual(await violations(page), []);

  await page.getByRole('radio', { name: 'Stability' }).check();
  await page.getByRole('textbox', { name: 'Scheme' }).fill('v[j] = u[n,j]\n\nu[n+1,j] = a * ? v[j]');
  await press(page, 'Run');
  await page.getByText(/line 3, column 16/).waitFor();
  assert.equal(await page.locator('mark').textContent(), '?');

  await page.getByLabel('Given as').selectOption('hurwitz');
  await page.getByRole('textbox', { name: 'Continuous loop' }).fill('0, 1\nmin(a, b), -?');
  await press(page, 'Run');
  await page.getByText(/line 2, column 13/).waitFor();
});

pageTest('the plot pans, zooms and slides, and tests points exactly', { colorScheme: 'dark' }, async (page, daemon) => {
  await openJob(page, daemon, { ...DISC, formula: 'exists z: x^2 + y^2 + z^2 = r' });
  await changing(page, 'data-axes', () => page.getByLabel('Across').selectOption('y'));
  await changing(page, 'data-at', () => page.getByRole('slider').press('ArrowRight'));
  assert.equal(await attribute(page, 'data-at'), 'r:101/100');

  const [low, high] = await numbers(page, 'data-window');
  await changing(page, 'data-window', () => page.locator('.stage').press('+'));
  await changing(page, 'data-window', () => page.locator('.stage').press('ArrowRight'));
  const [newLow, newHigh] = await numbers(page, 'data-window');
  assert.ok(Math.abs((newHigh - newLow) / (high - low) - 0.5) < 1e-9 && newLow + newHigh > low + high);

  const form = page.getByRole('form', { name: 'Test a point' });
  for (const [y, verdict] of [['4/5', 'Inside'], ['0.80000000000000000000001', 'Outside']]) {
    for (const [name, value] of Object.entries({ r: '1', x: '3/5', y })) {
      await form.getByLabel(name).fill(value);
    }
    await press(page, 'Test point');
    await page.locator('.verdict strong', { hasText: verdict }).waitFor();
  }
  assert.deepEqual(await violations(page), []);
});

pageTest('a roadmap in space turns when it is dragged', {}, async (page, daemon) => {
  await openJob(page, daemon, { kind: 'roadmap', formula: 'x^2 + y^2 = 1 and z^2 = 1' });
  await page.locator(PLOT).getByText('component 1').waitFor();
  await changing(page, 'data-turn', () => page.locator('.stage').dragTo(page.locator('.stage'),
    { sourcePosition: { x: 200, y: 200 }, targetPosition: { x: 260, y: 220 } }));
});

pageTest('the answer and its command are copied', {}, async (page, daemon) => {
  const job = await openJob(page, daemon, { ...DISC, name: "it's a disc" });
  const copy = async (label) => {
    await press(page, `Copy ${label}`);
    await page.getByText(`${label} copied`).waitFor();
    return page.evaluate(() => navigator.clipboard.readText());
  };
  assert.equal((await copy('Text')).trim(), job.result.formula);
  assert.match(await copy('LaTeX'), /\\le/);
  assert.match(await copy('SymPy'), /x\*\*2/);
  assert.match(await copy('SMT-LIB'), /\(assert/);
  const again = JSON.parse(execSync(await copy('curl'), { stdio: 'pipe', env: { PATH: process.env.PATH } }));
  assert.deepEqual([again.name, again.result.formula], [job.name, job.result.formula]);
});

pageTest('a name with markup stays text, also on a narrow screen', { viewport: { width: 360, height: 700 } },
  async (page, daemon) => {
    const fits = () => page.evaluate(() => document.documentElement.scrollWidth <= innerWidth);
    await openJob(page, daemon, { ...DISC, name: '<b>x</b>' });
    assert.equal(await page.locator('h1').textContent(), '<b>x</b>');
    assert.match(await attribute(page, 'aria-label'), /^<b>x<\/b>/);
    assert.ok(await fits() && await page.locator('b').count() === 0);
    await page.getByRole('link', { name: 'Jobs' }).click();
    await page.getByRole('link', { name: '<b>x</b>' }).click();
    await press(page, 'Edit a copy');
    assert.equal(await page.getByLabel('Name').inputValue(), '<b>x</b>');
    assert.ok(await fits());
  });

pageTest('the list pages, filters and cancels', { token: '', refusals: /404/ }, async (page, daemon) => {
  await page.goto('/jobs');
  await page.getByText('No jobs yet').waitFor();
  for (let number = 1; number <= 21; number += 1) {
    await daemon.submit({ ...DISC, name: `disc ${number}` }, 60);
  }
  await daemon.submit({ ...ENDLESS, name: 'endless' });
  await page.getByRole('progressbar').waitFor();
  assert.deepEqual(await violations(page), []);
  await press(page, 'Cancel endless');
  await page.locator('.badge.cancelled').waitFor();
  await press(page, 'Older →');
  await page.getByRole('link', { name: 'disc 1', exact: true }).waitFor();
  assert.equal(await page.locator('tbody tr').count(), 2);
  await page.getByLabel('State').selectOption('cancelled');
  await page.getByRole('link', { name: 'endless' }).waitFor();
  assert.equal(await page.locator('tbody tr').count(), 1);
  await page.getByLabel('Name contains').fill('disc');
  await page.getByText('No job matches').waitFor();
  await page.goto('/jobs/nothing');
  await page.getByText('No such job').waitFor();
});

pageTest('polling slows down in a hidden tab', {}, async (page) => {
  let polls = 0;
  page.on('request', (request) => {
    polls += request.url().includes('/v1/jobs') ? 1 : 0;
  });
  const setHidden = (hidden) => page.evaluate((value) => {
    Object.defineProperty(document, 'hidden', { value, configurable: true });
    document.dispatchEvent(new Event('visibilitychange'));
  }, hidden);
  await page.goto('/jobs');
  await setHidden(true);
  await page.waitForTimeout(2000);
  const settled = polls;
  await page.waitForTimeout(3500);
  assert.equal(polls, settled);
  await Promise.all([page.waitForRequest(/v1\/jobs/, { timeout: 8000 }), setHidden(false)]);
});

pageTest('a token is asked for, and a wrong one refused', { token: 'correct-horse-battery', refusals: /401/ },
  async (page, daemon) => {
    const job = await daemon.submit(DISC, 60);
    await page.goto(`/jobs/${job.id}`);
    const input = page.getByLabel('Token', { exact: true });
    await input.fill('wrong');
    await input.press('Enter');
    await page.getByText('did not accept that token').waitFor();
    assert.deepEqual(await violations(page), []);
    await input.fill(daemon.token);
    await input.press('Enter');
    await page.locator(PLOT).waitFor();
    await page.reload();
    await page.locator(PLOT).waitFor();
  });

pageTest('a running job is followed across a restart, and cancelled', { token: '', refusals: /ERR_|503/ },
  async (page, daemon) => {
    const job = await daemon.submit(ENDLESS);
    await page.goto(`/jobs/${job.id}`);
    await page.locator('.badge.running').waitFor();
    await daemon.stop();
    const notice = page.getByText('The daemon does not answer');
    await notice.waitFor();
    await daemon.start();
    await notice.waitFor({ state: 'detached' });
    await press(page, 'Cancel');
    await page.getByRole('heading', { name: 'Cancelled' }).waitFor();
  });
