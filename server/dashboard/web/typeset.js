// Mathematics on the page. Each piece is shown as text first, and stays so if it cannot be typeset.

import { button, element, fill, scroller } from './dom.js';

const LONGEST_UNFOLDED = 400;
/** Longer formulas take seconds to typeset, and wait for a click. */
const LONGEST_TYPESET = 4000;

const GREEK = new RegExp('^(alpha|[bz]eta|[gG]amma|[dD]elta|epsilon|eta|[tT]heta|iota|kappa|[lL]ambda|[mn]u|[xX]i|'
  + '[pP]i|rho|[sS]igma|tau|[pP]hi|chi|[pP]si|[oO]mega)$');
const WORDS = ['and', 'or', 'not', 'to', 'true', 'false', 'let', 'in'];
const SIGNS = new Map([['<=', '\\le '], ['>=', '\\ge '], ['!=', '\\ne '], ['≈', '\\approx '], ['…', '\\ldots '],
  ['*', '\\,'], [',', ',\\;']]);
const TOKEN = /\^-?\d+|\*(?=\d)|\d[\d.]*e[-+]?\d+|[\p{L}_][\p{L}\d_]*(?:\[[^\]]*\])?|[<>!]=|\S/gu;

/** @param {string} name */
function nameLatex(name) {
  const [, stem = name, index = ''] = /^([^_[]+)[_[](.+?)\]?$/.exec(name) ?? /^(.*?\D)(\d+)$/.exec(name) ?? [];
  const escaped = (/** @type {string} */ text) => text.replaceAll('_', '\\_');
  const letters = GREEK.test(stem) ? `\\${stem}` : `\\mathit{${escaped(stem)}}`;
  return `${letters}${index ? `_{${escaped(index)}}` : ' '}`;
}

/** @param {string} text  a short form for people, such as 0 <= a <= 1.43498… */
export function latexOf(text) {
  return text.replace(TOKEN, (token, offset) => {
    if (token[0] === '^') {
      return `^{${token.slice(1)}}`;
    }
    if (token === '*' && /\d/.test(text[offset + 1])) {
      return '\\cdot ';
    }
    if (/^\d.*e/.test(token)) {
      return token.replace(/e(.*)/, (_, exponent) => `\\cdot 10^{${Number(exponent)}}`);
    }
    if (WORDS.includes(token)) {
      return `\\;\\text{ ${token} }\\;\\allowbreak `;
    }
    if (/^[\p{L}_]/u.test(token)) {
      return text[offset + token.length] === '(' ? `\\operatorname{${token}}` : nameLatex(token);
    }
    return SIGNS.get(token) ?? token;
  });
}

/**
 * Replaces the content of `target`, and returns whether it did.
 * @param {HTMLElement} target
 * @param {string} latex
 */
function render(target, latex) {
  try {
    const typesetting = element('span');
    katex.render(`\\displaystyle ${latex}`, typesetting, { strict: 'ignore', trust: false, maxExpand: 100000 });
    fill(target, typesetting);
    return true;
  } catch {
    return false;
  }
}

/** @param {string} text  as for latexOf */
export function mathLine(text) {
  const node = element('span', { 'data-text': text }, element('code', {}, text));
  if (text.length <= LONGEST_TYPESET) {
    render(node, latexOf(text));
  }
  return node;
}

/**
 * @param {string} label
 * @param {string} text
 * @param {() => string | undefined | Promise<string>} latex  gives the same in LaTeX, if it can
 */
export function formulaBox(label, text, latex) {
  const box = scroller(label, 'formula', element('code', {}, text));
  const typeset = async () => {
    const source = await Promise.resolve(latex()).catch(() => undefined);
    offer.remove();
    return source && render(box, source);
  };
  const offer = button(`Typeset all ${text.length} characters`, typeset, { class: 'chip' });
  if (text.length <= LONGEST_TYPESET) {
    typeset();
  }
  return element('div', {}, box, text.length > LONGEST_TYPESET && offer);
}

/**
 * What `build` makes of a text, behind a line to click if the text is long.
 * @param {string} text
 * @param {() => HTMLElement} build
 * @param {boolean} [always]  because a shorter form stands before it
 */
export function folded(text, build, always = false) {
  if (text.length <= LONGEST_UNFOLDED && !always) {
    return build();
  }
  const size = text.length > LONGEST_UNFOLDED ? ` (${text.length.toLocaleString('en')} characters)` : '';
  const node = element('details', { class: 'fold' },
    element('summary', {}, `Show the ${always ? 'exact ' : ''}formula${size}`));
  node.addEventListener('toggle', () => node.append(build()), { once: true });
  return node;
}
