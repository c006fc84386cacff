// One job, followed until it ends: the view at /jobs/ID, and the panel beside the editor.

import { answerCard } from './answer.js';
import { ApiError, cancelJob, fetchJson, fetchText, jobPath, messageOf } from './api.js';
import { button, card, element, emptyState, fill, scroller } from './dom.js';
import { duration, isActive, jobTitle, moment, progressBar, runTime, stateBadge } from './format.js';
import { meaningCard } from './meaning.js';
import { poll } from './poll.js';
import { draftOf, fieldOf, fieldText } from './requests.js';
import { navigate, setTitle } from './router.js';
import { remember } from './storage.js';
import { folded, formulaBox, mathLine } from './typeset.js';
import { plotCards } from './viewer.js';

/** @param {Result} result */
function stepsCard({ steps = [], method }) {
  const longest = Math.max(...steps.map(({ seconds }) => seconds), 1e-9);
  const rows = steps.map(({ name, seconds }) => {
    const bar = element('span', { class: 'step-bar' });
    bar.style.width = `${100 * seconds / longest}%`;
    return element('li', {}, element('span', {}, name), element('span', {}, bar),
      element('span', {}, duration(seconds)));
  });
  return card('Time per step', element('p', { class: 'hint' }, `Method: ${method}`),
    rows.length > 0 && element('ol', { class: 'steps' }, ...rows));
}

/**
 * @param {string} label
 * @param {string | undefined} text
 */
function sourceEntry(label, text) {
  return text ? [element('dt', {}, label), element('dd', {}, scroller(label, 'source', text))] : [];
}

/** @param {Derivation} derivation */
function derivationCard(derivation) {
  const { variable, eigenvalue = '', condition, auxiliary = {}, latex = {}, stencil = [] } = derivation;
  /**
   * @param {Exclude<keyof SystemParts, 'stencil'>} part
   * @param {string} label
   * @param {...string} names  its variables
   */
  const entry = (part, label, ...names) => {
    const text = derivation[part];
    return text ? [element('dt', {}, label, names.length > 0 && ', in ', names.length > 0 && mathLine(names.join())),
      element('dd', {}, folded(text, () => formulaBox(label, text, () => latex[part])))] : [];
  };
  const equations = stencil.map((text, index) =>
    folded(text, () => formulaBox(`Equation ${index + 1}`, text, () => latex.stencil?.[index])));
  const parts = element('dl', { class: 'terms understood' },
    ...stencil.length ? [element('dt', {}, 'Stencil'), element('dd', {}, ...equations)] : [],
    ...entry('stability_polynomial', 'Stability polynomial of the integrator', variable, eigenvalue),
    ...entry('operator', 'Eigenvalues of the operator times the step', eigenvalue),
    ...entry('amplification', 'Amplification factor'),
    ...entry('characteristic', 'Characteristic polynomial', variable));
  const meanings = Object.entries(auxiliary).map((pair) => pair.join(': ')).join('\n');
  return card('What was understood', parts,
    condition && element('details', { class: 'fold' }, element('summary', {}, 'Show the condition that was solved'),
      element('dl', { class: 'terms' }, ...sourceEntry('Condition', condition),
        ...sourceEntry('Quantified variables', meanings))));
}

/** @param {Job} job */
function requestCard({ kind, request }) {
  const entries = Object.entries(request).filter(([field]) => field !== 'kind' && field !== 'name')
    .flatMap(([field, value]) => {
      const label = fieldOf(kind, field).label?.replace(' (optional)', '') ?? field[0].toUpperCase() + field.slice(1);
      return sourceEntry(label, fieldText(field, value) ?? JSON.stringify(value));
    });
  return card('Request', element('dl', { class: 'terms' }, ...entries));
}

/** @param {Job} job  one that failed or was cancelled */
function endedCard({ state, error }) {
  if (state === 'cancelled') {
    return card('Cancelled', element('p', {}, 'This job was stopped before it had an answer.'));
  }
  const detail = error?.detail ?? 'The daemon gave no reason.';
  if (error?.code !== 'time-limit' && error?.code !== 'memory-limit') {
    return card('No answer', element('p', { class: 'problem' }, detail));
  }
  // After the reason come what was proved by then, and what to ask for instead.
  const [reason, ...findings] = detail.split('; ').map((text) => `${text[0].toUpperCase()}${text.slice(1)}.`);
  const done = /([\d.]+)% of the proof/.exec(detail)?.[1];
  return card('A limit was reached', element('p', { class: 'problem' }, reason),
    done && element('div', { class: 'progress' },
      element('progress', { 'aria-label': 'Proved', max: 100, value: done })),
    ...findings.map((text) => element('p', { class: 'warning' }, text)),
    element('p', {}, 'Raise the limit, fix a parameter, or narrow the question, and run it again.'));
}

class JobPanel {
  /**
   * @param {string} id
   * @param {'h1' | 'h2'} heading
   * @param {AbortSignal} signal
   */
  constructor(id, heading, signal) {
    this.id = id;
    this.ownPage = heading === 'h1';
    this.signal = signal;
    this.state = '';
    this.title = element(heading, { class: 'title' }, 'Loading…');
    this.badge = element('span', { role: 'status' });
    this.facts = element('span', { class: 'hint' });
    this.actions = element('div', { class: 'row' });
    this.problem = element('p', { class: 'problem', role: 'alert' });
    this.progress = element('div');
    this.body = element('div', { class: 'job-body' });
    this.node = element('div', { class: 'job stack' },
      element('div', { class: 'job-head' },
        element('div', {}, this.title, element('div', { class: 'row' }, this.badge, this.facts)), this.actions),
      this.problem, this.body);
  }

  /**
   * @param {string} label
   * @param {() => Promise<unknown>} action
   */
  action(label, action) {
    return button(label, () => action().catch((error) => fill(this.problem, messageOf(error))));
  }

  /** @param {Job} job */
  showActions(job) {
    const edit = () => {
      remember('draft', JSON.stringify(draftOf({ kind: job.kind, ...job.request })), false);
      navigate(`/?job=${encodeURIComponent(job.id)}`);
    };
    const forget = async () => {
      if (confirm(`Delete “${jobTitle(job)}” and its result?`)) {
        await fetchText(jobPath(job.id), { method: 'DELETE' });
        navigate('/jobs');
      }
    };
    fill(this.actions,
      isActive(job) && this.action('Cancel', () => cancelJob(job.id)),
      this.ownPage && button('Edit a copy', edit),
      this.ownPage && !isActive(job) && this.action('Delete', forget),
      !this.ownPage && element('a', { href: `/jobs/${encodeURIComponent(job.id)}` }, 'Open its page'));
  }

  /** @param {Job} job */
  showBody(job) {
    const request = this.ownPage && requestCard(job);
    if (!job.result) {
      const status = isActive(job) ? card('Working on it', this.progress) : endedCard(job);
      fill(this.body, element('div', { class: 'stack wide' }, status, request));
      return;
    }
    const { result } = job;
    const main = [...plotCards(job, result, this.signal), result.derivation && derivationCard(result.derivation)];
    fill(this.body, answerCard(job, result, this.signal),
      main.some(Boolean) && element('div', { class: 'stack' }, ...main),
      element('div', { class: 'stack' }, meaningCard(job, result), stepsCard(result), request));
  }

  /** @param {Job} job */
  show(job) {
    fill(this.facts, [job.kind, moment(job.timings.created), runTime(job)].filter(Boolean).join(' · '));
    fill(this.progress, job.state === 'running' ? progressBar(job) : element('p', {}, 'Waiting for a free worker.'));
    if (job.state !== this.state) {
      this.state = job.state;
      setTitle(jobTitle(job));
      fill(this.title, jobTitle(job));
      fill(this.badge, stateBadge(job.state));
      this.showActions(job);
      this.showBody(job);
    }
  }

  /** @param {unknown} error */
  showFailure(error) {
    const missing = error instanceof ApiError && error.status === 404;
    fill(this.title, 'Job');
    fill(this.actions);
    fill(this.body, element('div', { class: 'card wide' }, missing
      ? emptyState('No such job', 'It may have been deleted or have expired. ',
        element('a', { href: '/jobs' }, 'See all jobs'), '.')
      : emptyState('The job cannot be shown', messageOf(error))));
  }
}

/**
 * @param {string} id
 * @param {'h1' | 'h2'} heading  h1 if the job has the page to itself
 * @param {AbortSignal} signal
 */
export function jobPanel(id, heading, signal) {
  const panel = new JobPanel(id, heading, signal);
  poll(async () => {
    // The daemon holds the reply until the job ends or a second has passed.
    const job = await fetchJson(`${jobPath(id)}${panel.state ? '?wait=1' : ''}`, { signal });
    panel.show(job);
    return isActive(job);
  }, 50, signal, (error) => panel.showFailure(error));
  return panel.node;
}

/**
 * @param {string} id
 * @param {AbortSignal} signal  aborted when the view closes
 */
export function jobView(id, signal) {
  setTitle('Job');
  return element('div', { class: 'page' }, jobPanel(id, 'h1', signal));
}
