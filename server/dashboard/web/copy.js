// Buttons that put an answer on the clipboard or in a file.

import { fetchText, jobPath, messageOf } from './api.js';
import { button, element, fill } from './dom.js';
import { currentToken } from './token.js';

const FORMATS = [['text', 'Text'], ['latex', 'LaTeX'], ['sympy', 'SymPy'], ['smtlib', 'SMT-LIB']];

/** @param {string} text */
async function writeClipboard(text) {
  if (navigator.clipboard) {
    await navigator.clipboard.writeText(text);
    return;
  }
  // A page served over plain HTTP from another machine has no clipboard object.
  const focused = document.activeElement;
  const holder = element('textarea', { class: 'unseen' }, text);
  document.body.append(holder);
  holder.select();
  const copied = document.execCommand('copy');
  holder.remove();
  if (focused instanceof HTMLElement) {
    focused.focus();
  }
  if (!copied) {
    throw new Error('The browser does not allow copying.');
  }
}

/** @param {string} text */
function shellWord(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * The token stays out of the command, which is likely to be shared.
 * @param {JobRequest} request
 */
function curlCommand(request) {
  const authorization = currentToken() ? ' -H "Authorization: Bearer $REALQE_TOKEN"' : '';
  const url = `${location.origin}/v1/jobs?wait=60`;
  return `curl${authorization} -d ${shellWord(JSON.stringify(request))} ${shellWord(url)}`;
}

/**
 * @param {Job} job
 * @param {string} format
 * @param {AbortSignal} [signal]
 */
export function exportAnswer(job, format, signal) {
  return fetchText(`${jobPath(job.id)}/export?format=${format}`, { signal });
}

/**
 * @param {Job} job
 * @param {boolean} withFormula
 */
export function copyButtons(job, withFormula) {
  const notice = element('span', { class: 'hint', role: 'status' });
  const copier = (/** @type {string} */ label, /** @type {() => string | Promise<string>} */ source) =>
    button(label, async () => {
      try {
        await writeClipboard(await source());
        fill(notice, `${label} copied`);
      } catch (error) {
        fill(notice, messageOf(error));
      }
    }, { class: 'chip', 'aria-label': `Copy ${label}` });
  return element('div', { class: 'row copy-row' }, element('span', { class: 'hint' }, 'Copy'),
    ...(withFormula ? FORMATS : []).map(([format, label]) => copier(label, () => exportAnswer(job, format))),
    copier('JSON', () => JSON.stringify(job.result, null, 2)), copier('curl', () => curlCommand(job.request)), notice);
}

/**
 * @param {string} name
 * @param {string} type
 * @param {string} text
 */
export function download(name, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  element('a', { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 10000);
}
