// The answer of each kind of request, as the first thing on a job's page.

import { copyButtons, exportAnswer } from './copy.js';
import { card, element, scroller, table } from './dom.js';
import { counted, percent, solutions } from './format.js';
import { boundsText, numberText, rangesText } from './numbers.js';
import { folded, formulaBox, mathLine } from './typeset.js';

const MOST_ROWS = 500;
const CUT_SHORT = 'A limit ended the search for a better answer. This one is right; with a higher limit it may be '
  + 'shorter or say more.';

/** @typedef {import('./dom.js').Child} Child */

/**
 * The short form of a set, if it has one, and its formula: folded away if it is long or follows a short form.
 * @param {DescribedSet} set
 * @param {string[]} parameters
 * @param {() => string | undefined | Promise<string>} latex
 */
function setNode({ formula = '', readable, ranges }, parameters, latex) {
  const short = ranges ? rangesText(ranges, parameters[0]) : readable;
  const box = () => formulaBox('The formula', formula, latex);
  if (!short || short === formula) {
    return folded(formula, box);
  }
  return element('div', {}, scroller('The answer', 'formula', mathLine(short)), folded(formula, box, true));
}

/**
 * A rational as it is; an algebraic number as a decimal that opens to its exact description.
 * @param {ExactNumber} value
 */
function numberNode(value) {
  if (typeof value === 'string') {
    return element('code', { title: value.length < 2000 && value }, numberText(value, 16));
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

/** @param {{real: string, imaginary: string}} root */
function rootText({ real, imaginary }) {
  return Number(imaginary) === 0 ? real : `${real} ± ${imaginary.replace('-', '')}i`;
}

/**
 * Why a check's counterexample is not stable.
 * @param {Result} result
 */
function whatGoesWrong({ growth, root, singular }) {
  if (growth) {
    const frequency = decimalsText(growth.frequency);
    return element('p', {}, 'There a mode', frequency && ' with ', frequency && mathLine(frequency),
      ` grows: the modulus of its amplification factor exceeds 1 by about ${growth.excess}.`);
  }
  if (root) {
    return element('p', {}, `There the worst root is about ${rootText(root)}.`);
  }
  return singular && element('p', {}, 'There a denominator is zero, or the equations have no unique solution.');
}

/** @param {Record<string, string>} decimals */
function decimalsText(decimals) {
  return Object.entries(decimals).map(([name, value]) => `${name} ${value === '0' ? '=' : '≈'} ${value}`).join(', ');
}

/**
 * What proves a limit or an optimum that is not a rational.
 * @param {Result} result
 */
function exactValue({ bounds = ['', ''], value }) {
  const rows = [['Proved lower bound', element('code', {}, bounds[0])],
    ['Proved upper bound', element('code', {}, bounds[1])], ...value ? [['Exact value', numberNode(value)]] : []];
  return bounds[0] !== bounds[1] && element('details', {},
    element('summary', {}, value ? 'The bounds and the exact value' : 'The bounds'),
    listing('Bounds', ['What', 'Number'], rows));
}

/** @param {Result} result */
function firstToGo({ frequency, direction, root }) {
  if (frequency && Object.keys(frequency).length) {
    const from = direction && Object.keys(direction).length > 1 && mathLine(decimalsText(direction));
    return element('p', {}, direction ? 'First to grow: the modes that tend to ' : 'First to grow: the mode ',
      mathLine(decimalsText(frequency)), from && ', in the direction ', from, '.');
  }
  return root && element('p', {}, `First to go unstable: ${[root.real, root.imaginary].includes('infinity')
    ? 'a root that comes from infinity' : `the root near ${rootText(root)}`}.`);
}

/**
 * @param {Result} result
 * @param {JobRequest} request
 */
function limitAnswer(result, { region }) {
  const { parameter = '', bounds = ['', ''], digits, holds, at = {} } = result;
  const others = Object.fromEntries(Object.entries(at).filter(([name]) => name !== parameter));
  /** @type {Record<string, string>} */
  const extremes = {
    0: `The limit is 0: there are unstable values of ${parameter} however small`,
    infinity: `No limit: stable for every positive ${parameter}`,
  };
  const extreme = extremes[bounds[1]];
  return [
    extreme ? headline(extreme) : element('p', { class: 'hint' }, `Stable${region ? ' in the region' : ''} for`),
    !extreme && scroller('The limit', 'formula lead', mathLine(`0 < ${parameter} < ${boundsText(bounds, digits)}`)),
    holds !== undefined
      && headline(`The limit ${holds ? 'reaches' : 'is below'} the required ${result.at_least}`, holds),
    firstToGo(result), !extreme && pointTable('Worst near', others), exactValue(result),
  ];
}

/** @param {Result} result */
function optimumAnswer(result) {
  const { goal, feasible, attained, bounds = ['', ''], digits, value } = result;
  if (!feasible) {
    return [headline('No point meets the constraints')];
  }
  if (value === undefined) {
    return [headline(`The objective is unbounded ${goal === 'maximize' ? 'above' : 'below'}`)];
  }
  const [reached, approached] = goal === 'maximize' ? ['Maximum', 'Supremum'] : ['Minimum', 'Infimum'];
  return [element('p', { class: 'hint' }, attained ? reached : `${approached}: approached, but not attained`),
    scroller('The optimum', 'formula lead', mathLine(boundsText(bounds, digits))),
    pointTable('Attained at', result.at), exactValue(result)];
}

/** @param {Result} result */
function countAnswer({ regions = [], parameters = [] }) {
  if (regions.length === 1) {
    const text = `${solutions(regions[0].count)}${parameters.length ? ', whatever the parameters' : ''}`;
    return [headline(text[0].toUpperCase() + text.slice(1))];
  }
  const rows = regions.map((region) =>
    [solutions(region.count), setNode(region, parameters, () => region.exports?.latex)]);
  return [element('div', { class: 'counts' }, table(['Count', 'Where'], rows))];
}

/**
 * @param {Job} job
 * @param {Result} result
 */
function setLabel({ kind }, { equivalence, coverage = 0 }) {
  if (equivalence !== 'approximate') {
    return kind === 'stability' ? 'Stable where' : 'Equivalent to';
  }
  const [property, set] = kind === 'stability' ? ['stable', 'stable set'] : ['true', 'true set'];
  return `Proved ${property} on this set, which covers ${coverage < 1 ? `at least ${percent(coverage)}` : 'all'} of `
    + `the ${set} within the assumption`;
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
  const formula = result.formula !== undefined
    && setNode(result, result.parameters ?? [], () => result.exports?.latex ?? exportAnswer(job, 'latex', signal));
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
  case 'limit':
    return limitAnswer(result, job.request);
  case 'optimize':
    return optimumAnswer(result);
  case 'count':
    return countAnswer(result);
  case 'sample':
    return sampleAnswer(result);
  case 'critical-values':
    return valuesAnswer(result);
  case 'roadmap':
    return roadmapAnswer(result, job.request);
  default:
    return [element('p', { class: 'hint' }, setLabel(job, result)), formula];
  }
}

/**
 * @param {Job} job
 * @param {Result} result
 * @param {AbortSignal} signal
 */
export function answerCard(job, result, signal) {
  const node = card('Answer', ...answerOf(job, result, signal),
    ...[...result.cut_short ? [CUT_SHORT] : [], ...result.warnings ?? [], ...result.notes ?? []]
      .map((text) => element('p', { class: 'warning' }, text)),
    copyButtons(job, result.formula !== undefined));
  node.classList.add('wide');
  return node;
}
