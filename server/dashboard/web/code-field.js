// A text area that can mark a line and column. An invisible copy of the text lies under it and carries the mark;
// the copy also gives the field its height, so that it grows with the text.

import { element, fill, freshId } from './dom.js';

/**
 * The range of UTF-16 units to mark: the word or sign at a column, which counts characters, or else the whole line.
 * @param {string} text
 * @param {number} line
 * @param {number | undefined} column
 */
function rangeAt(text, line, column) {
  const lines = text.split('\n');
  const index = Math.min(line, lines.length) - 1;
  const lineStart = lines.slice(0, index).reduce((sum, { length }) => sum + length + 1, 0);
  if (!column) {
    return [lineStart, lineStart + lines[index].length];
  }
  const start = lineStart + [...lines[index]].slice(0, column - 1).join('').length;
  const token = /^([\p{L}\p{N}_]+|.)/u.exec(text.slice(start));
  return [start, start + (token ? token[0].length : 0)];
}

export class CodeField {
  /**
   * @param {import('./requests.js').Field} field
   * @param {string} text
   * @param {(text: string) => void} changed
   */
  constructor({ label, hint, rows = 1 }, text, changed) {
    const id = freshId();
    this.copy = element('div', { class: 'copy', 'aria-hidden': 'true' });
    this.problem = element('p', { class: 'problem', id: `${id}-problem`, role: 'alert' });
    this.input = element('textarea', {
      id, rows, spellcheck: 'false', autocapitalize: 'off', autocomplete: 'off',
      'aria-describedby': `${id}-problem${hint ? ` ${id}-hint` : ''}`,
    });
    this.input.value = text;
    this.input.addEventListener('input', () => {
      this.clear();
      changed(this.input.value);
    });
    this.node = element('div', { class: 'field' },
      element('label', { for: id }, label),
      element('div', { class: 'code' }, element('div', {}, this.copy, this.input)),
      this.problem,
      hint && element('p', { class: 'hint', id: `${id}-hint` }, hint));
    this.clear();
  }

  clear() {
    fill(this.copy, `${this.input.value} `);
    fill(this.problem);
    this.input.removeAttribute('aria-invalid');
  }

  /**
   * Shows the message, marks the place if there is one, and puts the caret there.
   * @param {string} message
   * @param {number} [line]
   * @param {number} [column]
   */
  mark(message, line, column) {
    fill(this.problem, message);
    this.input.setAttribute('aria-invalid', 'true');
    this.input.focus();
    if (line) {
      const text = this.input.value;
      const [start, end] = rangeAt(text, line, column);
      const mark = element('mark', { class: start === end && 'gap' }, text.slice(start, end));
      fill(this.copy, text.slice(0, start), mark, `${text.slice(end)} `);
      this.input.setSelectionRange(start, start);
      mark.scrollIntoView({ block: 'nearest' });
    }
  }
}
