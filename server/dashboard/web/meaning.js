// What an answer promises and what it does not, in plain words.

import { card, element, scroller } from './dom.js';
import { counted } from './format.js';
import { fieldText } from './requests.js';

/** @type {Record<string, string>} */
const EQUIVALENCES = {
  almost: 'The formula is right everywhere, except perhaps on the exceptional set. That set has no area or volume: '
    + 'typically it is the boundary. If single points matter, ask for exact equivalence or run a check.',
  inner: 'Wherever the formula is true, so is your input. It may miss true points, but only on the exceptional set, '
    + 'which has no area or volume.',
  exact: 'The formula is right at every point, boundaries included.',
  approximate: 'Wherever the formula is true, so is your input: that is proved. It leaves out some true points near '
    + 'the boundary, in return for being short.',
};

const CERTAINTIES = {
  proved: 'Every step was decided in exact arithmetic, and nothing rests on chance.',
  probabilistic: 'The arithmetic is exact, but some steps rest on random primes or on generic choices that were not '
    + 'verified. An unlucky choice is very unlikely, and could make the answer wrong.',
};

/** @type {Record<string, string>} */
const KIND_NOTES = {
  check: 'A check is exact: it covers every point of the region, with its boundary and its thin parts.',
  limit: 'Every point of the region with the parameter between 0 and the limit is stable. Some values just above it '
    + 'are not, though larger ones may be stable again. The digits of the limit are proved.',
  optimize: 'The optimum is global, over all points that meet the constraints and at which the objective is defined.',
  count: 'Distinct real solutions are counted, so a double one counts once. Off the exceptional set, exactly one '
    + 'region holds.',
  sample: 'No component is missed, but one component may hold several of the points. A roadmap counts components.',
  roadmap: 'Two points have the same component exactly when a path inside the set joins them.',
  'critical-values': 'At a critical value the gradient vanishes somewhere on the level set; at an asymptotic one it '
    + 'does so at infinity. Between these values the level sets keep their shape.',
};

/**
 * @param {string} name
 * @param {...import('./dom.js').Child} explanation
 */
function term(name, ...explanation) {
  return [element('dt', {}, name), element('dd', {}, ...explanation)];
}

/** @param {string[]} polynomials */
function exceptionalSet(polynomials) {
  if (!polynomials.length) {
    return term('Exceptional set', 'Empty: this answer is right at every point.');
  }
  const list = scroller('Exceptional polynomials', 'source', polynomials.map((text) => `${text} = 0`).join('\n'));
  const short = polynomials.join().length < 200;
  return term('Exceptional set',
    'The points where one of these polynomials is zero. The answer promises nothing there.',
    element('details', { open: short }, element('summary', {}, counted(polynomials.length, 'polynomial')), list));
}

/**
 * @param {Job} job
 * @param {Result} result
 */
export function meaningCard({ kind, request }, result) {
  const describesSet = kind === 'eliminate' || kind === 'stability';
  const equivalence = result.equivalence ?? request.equivalence ?? 'almost';
  const assumption = request.assume && (fieldText('assume', request.assume) ?? JSON.stringify(request.assume));
  const hasExceptions = kind === 'count' || (describesSet && ['almost', 'inner'].includes(equivalence));
  return card('What this means', element('dl', { class: 'terms' },
    ...(describesSet ? term(`Equivalence: ${equivalence}`, EQUIVALENCES[equivalence]) : []),
    ...(hasExceptions ? exceptionalSet(result.exceptional ?? []) : []),
    ...(hasExceptions && result.ranges_exact && result.exceptional?.length
      ? term('Ranges', 'They are right at every value, the exceptional ones included.') : []),
    ...(assumption ? term('Assumption', 'The answer holds only where ', element('code', {}, assumption), '.') : []),
    ...(KIND_NOTES[kind] ? term('Scope', KIND_NOTES[kind]) : []),
    ...term(`Certainty: ${result.certainty}`, CERTAINTIES[result.certainty])));
}
