// The view at /jobs: one page of the job list, kept up to date. Its filters and page live in the URL.

import { cancelJob, fetchJson, messageOf } from './api.js';
import { button, element, emptyState, fill, labelled, scroller, select, table } from './dom.js';
import { isActive, jobTitle, moment, progressBar, runTime, stateBadge } from './format.js';
import { poll } from './poll.js';
import { KINDS } from './requests.js';
import { setTitle } from './router.js';

const PAGE_SIZE = 20;
const POLL_MILLISECONDS = 1500;
const STATES = ['queued', 'running', 'done', 'failed', 'cancelled'];
const HEADINGS = ['Job', 'Kind', 'State', 'Submitted', 'Run time', 'Action'];

class JobList {
  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.query = new URLSearchParams(location.search);
    this.polling = new AbortController();
    /** @type {string[]} the cursors of the newer pages */
    this.trail = [];
    this.next = '';
    /** @type {Map<string, HTMLTableRowElement>} */
    this.rows = new Map();
    this.table = table(HEADINGS, []);
    this.frame = scroller('Jobs', 'jobs', this.table);
    this.content = element('div', { class: 'card flush' }, element('p', { class: 'empty' }, 'Loading…'));
    this.problem = element('p', { class: 'problem', role: 'alert' });
    this.newer = button('← Newer', () => this.turnTo(this.trail.pop() ?? ''), { disabled: true });
    this.older = button('Older →', () => {
      this.trail.push(this.query.get('cursor') ?? '');
      this.turnTo(this.next);
    }, { disabled: true });
    signal.addEventListener('abort', () => this.polling.abort());
  }

  /**
   * @param {string} name
   * @param {string} value
   */
  setQuery(name, value) {
    if (value) {
      this.query.set(name, value);
    } else {
      this.query.delete(name);
    }
  }

  /** @param {string} cursor */
  turnTo(cursor) {
    this.setQuery('cursor', cursor);
    this.older.disabled = true;
    history.replaceState(null, '', `/jobs${String(this.query) ? `?${this.query}` : ''}`);
    this.start();
  }

  /**
   * @param {string} name
   * @param {string} label
   * @param {HTMLInputElement | HTMLSelectElement} control
   */
  filter(name, label, control) {
    control.value = this.query.get(name) ?? '';
    control.addEventListener('input', () => {
      this.setQuery(name, control.value);
      this.trail = [];
      this.turnTo('');
    });
    return labelled(label, control);
  }

  start() {
    this.polling.abort();
    this.polling = new AbortController();
    const { signal } = this.polling;
    const query = new URLSearchParams([...this.query, ['limit', String(PAGE_SIZE)]]);
    const failed = (/** @type {unknown} */ error) =>
      fill(this.content, emptyState('The jobs cannot be listed', messageOf(error)));
    poll(async () => {
      this.show(await fetchJson(`/v1/jobs?${query}`, { signal }));
      return true;
    }, POLL_MILLISECONDS, signal, failed);
  }

  /** @param {Job} job */
  async cancel(job) {
    try {
      await cancelJob(job.id);
      fill(this.problem);
    } catch (error) {
      fill(this.problem, messageOf(error));
    }
    this.start();
  }

  /**
   * A job keeps its row, link and button from one poll to the next, so that focus and clicks are not lost.
   * @param {Job} job
   */
  row(job) {
    const row = this.rows.get(job.id) ?? element('tr', {},
      element('td', {}, element('a', { href: `/jobs/${encodeURIComponent(job.id)}` }, jobTitle(job))),
      element('td', {}, job.kind), element('td'), element('td', {}, moment(job.timings.created)), element('td'),
      element('td', {}, button('Cancel', () => this.cancel(job), { 'aria-label': `Cancel ${jobTitle(job)}` })));
    fill(row.cells[2], stateBadge(job.state), job.state === 'running' && progressBar(job));
    fill(row.cells[4], runTime(job));
    if (!isActive(job)) {
      fill(row.cells[5]);
    }
    return row;
  }

  /** @param {{jobs: Job[], next: string | null}} page */
  show({ jobs, next }) {
    this.next = next ?? '';
    this.older.disabled = !next;
    this.newer.disabled = !this.query.has('cursor');
    const body = this.table.tBodies[0];
    const rows = new Map(jobs.map((job) => [job.id, this.row(job)]));
    this.rows.forEach((row, id) => rows.has(id) || row.remove());
    [...rows.values()].forEach((row, index) => row.isConnected || body.insertBefore(row, body.rows[index] ?? null));
    this.rows = rows;
    const shown = jobs.length ? this.frame : this.nothing();
    if (shown.textContent !== this.content.textContent) {
      fill(this.content, shown);
    }
  }

  nothing() {
    return String(this.query)
      ? emptyState('No job matches', element('a', { href: '/jobs' }, 'Show all jobs'), '.')
      : emptyState('No jobs yet', element('a', { href: '/' }, 'Run an example'), ', or send a request with ',
        element('code', {}, 'realqe submit'), '.');
  }
}

/**
 * @param {string[]} values
 * @param {string} any  the label of the choice that filters nothing
 */
function chooser(values, any) {
  return select([['', any], ...values.map((value) => /** @type {[string, string]} */ ([value, value]))], '');
}

/** @param {AbortSignal} signal  aborted when the view closes */
export function listView(signal) {
  setTitle('Jobs');
  const list = new JobList(signal);
  list.start();
  return element('div', { class: 'page stack' },
    element('h1', {}, 'Jobs'),
    element('div', { class: 'filters', role: 'search' },
      list.filter('name', 'Name contains', element('input', { type: 'search' })),
      list.filter('state', 'State', chooser(STATES, 'any state')),
      list.filter('kind', 'Kind', chooser(Object.keys(KINDS).filter((kind) => kind !== 'json'), 'any kind'))),
    list.problem, list.content,
    element('nav', { class: 'row end', 'aria-label': 'Pages' }, list.newer, list.older));
}
