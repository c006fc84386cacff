// The answer of each kind of request, as the first thing on a job's page.

import { copyButtons, exportAnswer } from './copy.js';
import { button, card, element, fill, scroller, table } from './dom.js';
import { counted } from './format.js';

/** Longer formulas take seconds to typeset, and wait for a click. */
const LONGEST_TYPESET = 4000;
const MOST_ROWS = 500;

/** @typedef {import('./dom.js').Child} Child */

/**
 * Shows the formula as text at once, and typeset as soon as its LaTeX has come.
 * @param {Job} job
 * @param {string} formula
 * @param {AbortSignal} signal
 */
function formulaBox(job, formula, signal) {
  const box = scroller('The answer', 'formula', element('code', {}, formula));
  const typeset = async () => {
    try {
      const typesetting = element('div');
      katex.render(`\\displaystyle ${await exportAnswer(job, 'latex', signal)}`, typesetting,
        { strict: 'ignore', trust: false, maxExpand: 100000 });
      fill(box, typesetting);
      offer.remove();
    } catch {
      // The text stays, and says the same.
    }
  };
  const offer = button(`Typeset all ${formula.length} characters`, typeset, { class: 'chip' });
  if (formula.length <= LONGEST_TYPESET) {
    typeset();
  }
  return element('div', {}, box, formula.length > LONGEST_TYPESET && offer);
}

/**
 * A rational as it is; an algebraic number as a decimal that opens to its exact description.
 * @param {ExactNumber} value
 */
function numberNode(value) {
  if (typeof value === 'string') {
    return element('code', {}, value);
  }
  const [low, high] = value.interval;
  const short = value.decimal.replace(/(\.0*\d{10})\d+/, '$1');
  return element('details', { class: 'number' }, element('summary', {}, element('code', {}, `≈ ${short}`)),
    element('p', {}, value.polynomial ? 'The root of ' : 'The algebraic number',
      value.polynomial && element('code', {}, value.polynomial),
      ' between ', element('code', {}, low), ' and ', element('code', {}, high), '.'));
}

/**
 * @param {string} label
 * @param {string[]} headings
 * @param {Child[][]} rows
 */
function listing(label, headings, rows) {
  return rows.length > 0 && scroller(label, 'listing', table(headings, rows.slice(0, MOST_ROWS)),
    rows.length > MOST_ROWS && element('p', { class: 'hint' }, `The first ${MOST_ROWS}; copy the JSON for all.`));
}

/**
 * @param {string} label
 * @param {Point | undefined} point
 */
function pointTable(label, point) {
  const rows = Object.entries(point ?? {}).map(([name, value]) => [element('var', {}, name), numberNode(value)]);
  return listing(label, ['Variable', label], rows);
}

/**
 * @param {string} text
 * @param {boolean} [good]
 */
function headline(text, good) {
  return element('p', { class: `headline ${good === undefined ? '' : good ? 'yes' : 'no'}` }, text);
}

/**
 * Why a check's counterexample is not stable.
 * @param {Result} result
 */
function whatGoesWrong({ growth, root, singular }) {
  if (growth) {
    const frequency = Object.entries(growth.frequency).map((pair) => pair.join(' ≈ ')).join(', ');
    return element('p', {}, `There a mode${frequency && ` with ${frequency}`} grows: the modulus of its `
      + `amplification factor exceeds 1 by about ${growth.excess}.`);
  }
  if (root) {
    return element('p', {}, `There the worst root is about ${root.real} ± ${root.imaginary.replace('-', '')}i.`);
  }
  return singular && element('p', {}, 'There a denominator is zero, or the equations have no unique solution.');
}

/** @param {Result} result */
function sampleAnswer({ points = [] }) {
  const names = Object.keys(points[0]?.at ?? {});
  const rows = points.map(({ at }, index) => [`${index + 1}`, ...names.map((name) => numberNode(at[name]))]);
  const found = `${counted(points.length, 'point')}, at least one in every connected component`;
  return [headline(points.length ? found : 'The set is empty'), listing('Points', ['Point', ...names], rows)];
}

/** @param {Result} result */
function valuesAnswer({ values = [] }) {
  const rows = values.map(({ value, critical, asymptotic }) =>
    [numberNode(value), [critical && 'critical', asymptotic && 'asymptotic'].filter(Boolean).join(' and ')]);
  return [headline(counted(values.length, 'generalized critical value')), listing('Values', ['Value', 'Type'], rows)];
}

/**
 * @param {RecursionNode[]} nodes
 * @returns {HTMLElement}
 */
function treeList(nodes) {
  return element('ul', { class: 'tree' }, ...nodes.map(({ role, dimension, count, children }) => element('li', {},
    `${role}${count === 1 ? '' : ` × ${count}`}: ${dimension < 0 ? 'empty' : `dimension ${dimension}`}`,
    children.length > 0 && treeList(children))));
}

/**
 * @param {Result} result
 * @param {JobRequest} request
 */
function roadmapAnswer({ components = 0, labels = [], paths = [], graph, tree }, request) {
  const rows = labels.map((label, index) => {
    const place = Object.entries(request.points[index]).map((pair) => pair.join(' = ')).join(', ');
    const others = labels.flatMap((other, position) => (other === label && position !== index ? [position + 1] : []));
    return [`${index + 1}`, element('code', {}, place), `${label}`, others.join(', ') || 'no other point'];
  });
  const size = graph
    && `${counted(graph.vertices.length, 'vertex', 'vertices')} and ${counted(graph.edges.length, 'edge')}`;
  return [
    headline(components ? counted(components, 'connected component') : 'The set is empty'),
    components > 0 && size && element('p', {}, `The roadmap has ${size}, and gives ${counted(paths.length, 'path')}.`),
    listing('Points', ['Point', 'At', 'Component', 'Joined to'], rows),
    tree && element('details', {}, element('summary', {}, 'How the set was divided'), treeList([tree])),
  ];
}

/**
 * @param {Job} job
 * @param {Result} result
 * @param {AbortSignal} signal
 * @returns {Child[]}
 */
function answerOf(job, result, signal) {
  const formula = result.formula !== undefined && formulaBox(job, result.formula, signal);
  const { truth, holds } = result;
  switch (job.kind) {
  case 'decide':
    return [headline(`${truth ? 'True' : 'False'}${job.request.smtlib ? ` (${truth ? 'sat' : 'unsat'})` : ''}`, truth),
      pointTable(truth ? 'Witness' : 'Counterexample', result.witness)];
  case 'regular-point':
    return [headline(`The zero set has ${truth ? 'a' : 'no'} real regular point`, truth),
      pointTable('Witness', result.witness)];
  case 'check':
    return [headline(holds ? 'The check holds at every point of the region' : 'The check fails', holds),
      pointTable('Counterexample', result.counterexample), whatGoesWrong(result),
      formula && element('p', { class: 'hint' }, job.request.formula ? 'The formula holds where' : 'Stable where'),
      formula];
  case 'sample':
    return sampleAnswer(result);
  case 'critical-values':
    return valuesAnswer(result);
  case 'roadmap':
    return roadmapAnswer(result, job.request);
  default:
    return [element('p', { class: 'hint' }, job.kind === 'stability' ? 'Stable where' : 'Equivalent to'), formula];
  }
}

/**
 * @param {Job} job
 * @param {Result} result
 * @param {AbortSignal} signal
 */
export function answerCard(job, result, signal) {
  const node = card('Answer', ...answerOf(job, result, signal),
    ...[...result.notes ?? [], ...result.warnings ?? []].map((text) => element('p', { class: 'warning' }, text)),
    copyButtons(job, result.formula !== undefined));
  node.classList.add('wide');
  return node;
}
