// Durations, counts and the state of a job, as people read them.

import { element } from './dom.js';

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.0005) {
    return '< 1 ms';
  }
  if (seconds < 0.9995) {
    return `${Math.round(seconds * 1000)} ms`;
  }
  if (seconds < 60) {
    return `${seconds.toPrecision(3)} s`;
  }
  const minutes = Math.floor(seconds / 60);
  const hours = Math.floor(minutes / 60);
  return hours ? `${hours} h ${minutes % 60} min` : `${minutes} min ${Math.floor(seconds % 60)} s`;
}

/**
 * @param {number} count
 * @param {string} one
 * @param {string} many
 */
export function counted(count, one, many = `${one}s`) {
  return `${count} ${count === 1 ? one : many}`;
}

/** @param {Count} count */
export function solutions(count) {
  return count === 'infinite' ? 'infinitely many solutions' : count ? counted(count, 'solution') : 'no solution';
}

/** @param {number} share  it is rounded down, since it is a promise */
export function percent(share) {
  return `${Math.floor(share * 1000 + 1e-9) / 10}%`;
}

/** @param {string} timestamp */
export function moment(timestamp) {
  const date = new Date(timestamp);
  const today = date.toDateString() === new Date().toDateString();
  return today ? date.toLocaleTimeString() : date.toLocaleString([], { dateStyle: 'medium', timeStyle: 'short' });
}

/** @param {Job} job */
export function isActive(job) {
  return job.state === 'queued' || job.state === 'running';
}

/** @param {Job} job */
export function jobTitle(job) {
  return job.name || `${job.kind} ${job.id.slice(-6)}`;
}

/**
 * How long the job ran or has been running, or '' if it has not started.
 * @param {Job} job
 */
export function runTime({ state, cached, timings }) {
  if (cached) {
    return 'from cache';
  }
  if (!timings.started) {
    return '';
  }
  const running = state === 'running' ? (Date.now() - Date.parse(timings.started)) / 1000 : 0;
  return duration(timings.run_seconds ?? Math.max(running, 0));
}

/** @param {JobState} state */
export function stateBadge(state) {
  return element('span', { class: `badge ${state}` }, state);
}

/** @param {Job} job  a running one */
export function progressBar({ progress }) {
  const known = progress !== null && progress.total > 0;
  const bar = element('progress', {
    'aria-label': 'Progress', max: known && progress.total, value: known && progress.done,
  });
  const amount = known && (progress.step === 'positivity'
    ? `${percent(progress.done / progress.total)} settled` : `${progress.done} of ${progress.total}`);
  const text = `${progress?.step ?? 'starting'}${amount ? ` (${amount})` : ''}`;
  return element('div', { class: 'progress' }, bar, element('span', {}, text));
}
