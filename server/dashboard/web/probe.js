// Asks the daemon whether a point is in the region, and says what it answered.

import { fetchJson, jobPath, messageOf } from './api.js';
import { element, fill } from './dom.js';
import { solutions } from './format.js';

/** @param {Record<string, string>} point */
export function pointOption(point) {
  return Object.entries(point).map(([name, value]) => `${name}:${value.trim()}`).join(',');
}

/**
 * @param {Verdict} verdict
 * @param {Record<string, string>} at  the point as it was typed
 * @param {Job} job
 */
function describe(verdict, at, { kind, request }) {
  const { inside, exceptional, assumed, region, count } = verdict;
  const place = Object.entries(at).map((pair) => pair.join(' = ')).join(', ');
  const aboutStability = kind === 'stability' || (kind === 'check' && !request.formula);
  const [yes, no] = aboutStability ? ['Stable', 'Not stable']
    : kind === 'optimize' ? ['Feasible', 'Not feasible'] : ['Inside', 'Outside'];
  const checked = region === undefined ? '' : `, ${region ? 'in' : 'outside'} the checked region`;
  if (assumed === false) {
    return [element('strong', {}, 'No answer'), ` at ${place}: the assumption does not hold there.`];
  }
  if (kind === 'count') {
    return count === undefined
      ? [element('strong', {}, 'On the exceptional set'), ` at ${place}: put these values in and count again.`]
      : [element('strong', {}, solutions(count)), ` at ${place}.`];
  }
  if (verdict.in_doubt) {
    return [element('strong', {}, 'In doubt'), ` at ${place}: a check of this point would settle it.`];
  }
  if (inside === undefined) {
    return [element('strong', {}, region ? 'In the checked region' : 'Outside the checked region'), ` at ${place}.`];
  }
  if (exceptional) {
    return [element('strong', {}, 'On the exceptional set'), ` at ${place}${checked}. The formula is ${inside} there, `
      + 'but promises nothing: ask for exact equivalence, or run a check.'];
  }
  const caveat = !inside && verdict.in_doubt === false ? ', unless it lies on a thin set such as an edge' : '';
  return [element('strong', { class: inside ? 'yes' : 'no' }, inside ? yes : no), ` at ${place}${checked}${caveat}.`];
}

export class Probe {
  /**
   * @param {Job} job
   * @param {AbortSignal} signal
   * @param {() => void} answered
   */
  constructor(job, signal, answered) {
    this.job = job;
    this.signal = signal;
    this.answered = answered;
    this.asked = 0;
    /** @type {Verdict | null} */
    this.verdict = null;
    /** @type {Map<string, HTMLInputElement>} */
    this.inputs = new Map();
    this.fields = element('form', { class: 'row', 'aria-label': 'Test a point' });
    this.output = element('p', { class: 'verdict', role: 'status' });
    this.node = element('div', { class: 'probe-form' }, this.fields, this.output);
    this.fields.addEventListener('submit', (event) => {
      event.preventDefault();
      this.ask({});
    });
  }

  /** @param {string[]} variables */
  setUp(variables) {
    const labels = variables.map((name) => {
      const input = element('input', { type: 'text', class: 'value', value: '0', spellcheck: 'false' });
      this.inputs.set(name, input);
      return element('label', { class: 'choice' }, element('var', {}, name), '=', input);
    });
    fill(this.fields, ...labels, element('button', { type: 'submit' }, 'Test point'));
    fill(this.output, element('span', { class: 'hint' }, 'Click the plot or type a point: it is tested exactly.'));
  }

  /** @param {Record<string, string>} values  replace those in the form */
  async ask(values) {
    this.inputs.forEach((input, name) => {
      input.value = values[name] ?? input.value;
    });
    const point = Object.fromEntries([...this.inputs].map(([name, { value }]) => [name, value]));
    this.asked += 1;
    const turn = this.asked;
    const path = `${jobPath(this.job.id)}/point?${new URLSearchParams({ at: pointOption(point) })}`;
    const reply = await fetchJson(path, { signal: this.signal })
      .then((verdict) => ({ verdict, words: describe(verdict, point, this.job) }),
        (error) => ({ verdict: null, words: [element('span', { class: 'problem' }, messageOf(error))] }));
    if (turn === this.asked) {
      this.verdict = reply.verdict;
      fill(this.output, ...reply.words);
      this.answered();
    }
  }
}
