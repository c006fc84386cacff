// Builds the page from nodes. Strings only ever become text nodes, so nothing that a user wrote is read as markup.

/** @typedef {Node | string | null | undefined | false} Child */

/**
 * @param {Element} parent
 * @param {...Child} children  absent ones are skipped
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.flatMap((child) => (child ? [child] : [])));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string | number | boolean | undefined>} attributes  false and undefined ones are left out
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== undefined) {
      node.setAttribute(name, value === true ? '' : String(value));
    }
  }
  fill(node, ...children);
  return node;
}

/**
 * @param {string} label
 * @param {() => unknown} action
 * @param {Record<string, string | boolean>} attributes
 */
export function button(label, action, attributes = {}) {
  const node = element('button', { type: 'button', ...attributes }, label);
  node.addEventListener('click', action);
  return node;
}

/**
 * @param {[string, string][]} choices  value and label
 * @param {string} value
 */
export function select(choices, value) {
  const node = element('select', {}, ...choices.map(([key, label]) => element('option', { value: key }, label)));
  node.value = value;
  return node;
}

let lastId = 0;

export function freshId() {
  lastId += 1;
  return `control-${lastId}`;
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export function labelled(label, control) {
  control.id = freshId();
  return element('div', { class: 'field' }, element('label', { for: control.id }, label), control);
}

/**
 * @param {string} title
 * @param {...Child} children
 */
export function card(title, ...children) {
  return element('section', { class: 'card' }, element('h2', {}, title), ...children);
}

/**
 * A box that may scroll, and that the keyboard can therefore reach.
 * @param {string} label
 * @param {string} className
 * @param {...Child} children
 */
export function scroller(label, className, ...children) {
  return element('div', { class: `scroller ${className}`, tabindex: 0, role: 'group', 'aria-label': label },
    ...children);
}

/**
 * @param {string[]} headings
 * @param {Child[][]} rows
 */
export function table(headings, rows) {
  return element('table', {},
    element('thead', {}, element('tr', {}, ...headings.map((text) => element('th', { scope: 'col' }, text)))),
    element('tbody', {}, ...rows.map((row) => element('tr', {}, ...row.map((cell) => element('td', {}, cell))))));
}

/**
 * What a view shows in place of its content.
 * @param {string} title
 * @param {...Child} advice
 */
export function emptyState(title, ...advice) {
  return element('div', { class: 'empty' }, element('h2', {}, title), element('p', {}, ...advice));
}

/**
 * An element that index.html is known to hold.
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const node = document.getElementById(id);
  if (!(node instanceof type)) {
    throw new Error(`the page has no #${id}`);
  }
  return node;
}
