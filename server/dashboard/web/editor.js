// The view at /: a request on the left, and the job that answers it on the right.

import { ApiError, fetchJson, messageOf } from './api.js';
import { CodeField } from './code-field.js';
import { button, card, element, fill, labelled, select, table } from './dom.js';
import { EXAMPLES } from './examples.js';
import { jobPanel } from './job.js';
import {
  DraftError, FIELDS, KINDS, OWN_INTEGRATOR, draftOf, fieldOf, fieldsOf, locateProblem, requestBody,
} from './requests.js';
import { setTitle } from './router.js';
import { recall, remember } from './storage.js';

const SYNTAX = [
  ['exists x, y: …   forall x: …', 'quantifiers'],
  ['not  and  or  ->  <->', 'connectives, tightest first'],
  ['=  !=  <  <=  >  >=', 'relations; 0 <= a <= 1 works'],
  ['+  -  *  /  ^', 'arithmetic; 0.1 is exactly 1/10'],
  ['sqrt  abs  min  max', 'a comparison is false where a term is undefined'],
  ['hurwitz(p, s)  schur(p, z)', 'p is stable in that variable'],
  ['let p = x^2 - 2 in …', 'a name for a polynomial'],
  ['y < root(2, p)', 'the second real root of p in y'],
  ['u[n+1,j] = u[n,j] - …', 'an equation of a scheme'],
  ["u'[j] = u[j-1] - u[j]", 'an equation of a semidiscrete system'],
];

function welcome() {
  return card('Exact answers about real polynomials',
    element('p', {}, 'Choose an example or type a problem, then press Ctrl+Enter. The answer and its picture appear '
      + 'here, and every run is kept under Jobs.'),
    table(['You type', 'Meaning'], SYNTAX.map(([code, meaning]) => [element('code', {}, code), meaning])));
}

/** @returns {import('./requests.js').Draft} */
function savedDraft() {
  try {
    const draft = JSON.parse(recall('draft'));
    return KINDS[draft.kind].inputs.includes(draft.input) ? draft : draftOf(EXAMPLES[1]);
  } catch {
    return draftOf(EXAMPLES[1]);
  }
}

class Editor {
  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.signal = signal;
    this.draft = savedDraft();
    this.sending = false;
    this.panelLifetime = new AbortController();
    /** @type {Map<string, CodeField>} */
    this.codeFields = new Map();
    this.kinds = element('fieldset', { class: 'kinds' });
    this.fields = element('div', { class: 'stack' });
    this.problem = element('p', { class: 'problem', role: 'alert' });
    this.output = element('div', { class: 'output' }, welcome());
    this.nameInput = element('input');
    this.runButton = element('button', { class: 'primary', type: 'submit' }, 'Run');
    this.form = element('form', { class: 'card stack', 'aria-label': 'Request' }, this.kinds, this.fields, this.problem,
      element('div', { class: 'row' }, this.runButton, element('span', { class: 'hint' }, 'or Ctrl+Enter')));
    this.form.addEventListener('submit', (event) => {
      event.preventDefault();
      this.run();
    });
    signal.addEventListener('abort', () => this.panelLifetime.abort());
    this.showKinds();
    this.showFields();
  }

  /** @param {Record<string, string>} changes */
  change(changes) {
    Object.assign(this.draft, changes);
    remember('draft', JSON.stringify(this.draft), false);
  }

  /**
   * An example that is edited is no longer that example, and loses its name.
   * @param {string} field
   * @param {string} text
   */
  edit(field, text) {
    if (EXAMPLES.some(({ name }) => name === this.draft.name)) {
      this.nameInput.value = '';
      this.change({ name: '' });
    }
    this.change({ [field]: text });
  }

  /** @param {JobRequest} request */
  load(request) {
    this.draft = draftOf(request);
    this.change({});
    this.showKinds();
    this.showFields();
    this.runButton.focus();
  }

  /** @param {string} kind */
  chooseKind(kind) {
    const { inputs } = KINDS[kind];
    if (kind === 'json') {
      try {
        this.change({ json: JSON.stringify(JSON.parse(requestBody(this.draft)), null, 2) });
      } catch {
        // An unfinished draft leaves the JSON field as it was.
      }
    }
    this.change({ kind, input: inputs.includes(this.draft.input) ? this.draft.input : inputs[0] });
    this.showFields();
  }

  showKinds() {
    const choices = Object.entries(KINDS).map(([kind, { label }]) => {
      const radio = element('input', { type: 'radio', name: 'kind', checked: kind === this.draft.kind });
      radio.addEventListener('change', () => this.chooseKind(kind));
      return element('label', {}, radio, element('span', {}, label));
    });
    fill(this.kinds, element('legend', { class: 'unseen' }, 'Kind of request'), ...choices);
  }

  /**
   * @template {HTMLInputElement | HTMLSelectElement} Control
   * @param {string} name
   * @param {Control} control
   */
  bind(name, control) {
    control.value = this.draft[name] ?? '';
    control.addEventListener('input', () => this.change({ [name]: control.value }));
    return control;
  }

  /** The daemon lists the names. One that it does not list, such as another spelling, stays a choice. */
  integratorChooser() {
    const chosen = this.draft.integrator || 'rk4';
    this.change({ integrator: chosen });
    const own = element('option', { value: OWN_INTEGRATOR }, 'other: give its coefficients');
    const first = element('option', { value: chosen }, chosen);
    const chooser = element('select', { name: 'integrator' }, chosen !== OWN_INTEGRATOR && first, own);
    chooser.addEventListener('change', () => {
      const reshaped = [chooser.value, this.draft.integrator].includes(OWN_INTEGRATOR);
      this.edit('integrator', chooser.value);
      if (reshaped) {
        this.showFields();
        this.form.integrator.focus();
      }
    });
    fetchJson('/integrators.json', { signal: this.signal }).then((/** @type {{integrators: Integrator[]}} */ list) => {
      const { value } = chooser;
      const options = list.integrators.map(({ name, order, summary }) =>
        element('option', { value: name }, `${name}: ${summary}, order ${order}`));
      const unlisted = chosen !== OWN_INTEGRATOR && !options.some((option) => option.value === chosen);
      fill(chooser, unlisted && first, ...options, own);
      chooser.value = value;
    }, () => {});
    return chooser;
  }

  /** @param {string} name */
  field(name) {
    const description = fieldOf(this.draft.kind, name);
    const { label, choices } = description;
    if (name === 'integrator') {
      return labelled(label, this.integratorChooser());
    }
    if (choices) {
      return labelled(label, this.bind(name, select(choices, '')));
    }
    const field = new CodeField(description, this.draft[name] ?? '', (text) => this.edit(name, text));
    this.codeFields.set(name, field);
    return field.node;
  }

  /** @param {string[]} inputs */
  inputChooser(inputs) {
    const chooser = select(inputs.map((input) => [input, FIELDS[input].label]), this.draft.input);
    chooser.addEventListener('change', () => {
      this.change({ input: chooser.value });
      this.showFields();
      this.fields.querySelector('select')?.focus();
    });
    return labelled('Given as', chooser);
  }

  jobOptions() {
    const fresh = element('input', { type: 'checkbox', checked: Boolean(this.draft.fresh) });
    fresh.addEventListener('change', () => this.change({ fresh: fresh.checked ? 'on' : '' }));
    this.nameInput = element('input', { type: 'text' });
    const seconds = element('input', { type: 'number', min: 0, step: 'any', placeholder: 'default' });
    return element('div', { class: 'options' },
      labelled('Name (optional)', this.bind('name', this.nameInput)),
      labelled('Time limit (s)', this.bind('seconds', seconds)),
      element('label', { class: 'choice' }, fresh, 'Solve again even if the answer is known'));
  }

  showFields() {
    const { question, inputs } = KINDS[this.draft.kind];
    const names = fieldsOf(this.draft);
    const folded = names.filter((name) => FIELDS[name].folded);
    this.codeFields.clear();
    fill(this.problem);
    fill(this.fields,
      element('p', { class: 'question' }, question),
      inputs.length > 1 && this.inputChooser(inputs),
      ...names.filter((name) => !folded.includes(name)).map((name) => this.field(name)),
      folded.length > 0 && element('details', { class: 'more', open: folded.some((name) => this.draft[name]) },
        element('summary', {}, 'More options'),
        element('div', { class: 'stack' }, ...folded.map((name) => this.field(name)))),
      this.draft.kind !== 'json' && this.jobOptions());
  }

  /** @param {unknown} error */
  showProblem(error) {
    /** @type {{field?: string, line?: number, column?: number}} */
    let place = error instanceof DraftError ? error : {};
    if (error instanceof ApiError && (error.status === 400 || error.status === 422)) {
      place = locateProblem(this.draft, error.problem);
    }
    const field = this.codeFields.get(place.field ?? '');
    if (!field) {
      fill(this.problem, messageOf(error));
      return;
    }
    field.node.closest('details')?.setAttribute('open', '');
    // The daemon counts lines within one equation of a scheme, and the editor within the whole field.
    const message = messageOf(error).replace(/^(\S+, )?line \d+, column \d+/,
      (counted) => (place.column ? `line ${place.line}, column ${place.column}` : counted));
    field.mark(message, place.line, place.column);
  }

  /** @param {string} id */
  showJob(id) {
    this.panelLifetime.abort();
    this.panelLifetime = new AbortController();
    fill(this.output, jobPanel(id, 'h2', this.panelLifetime.signal));
  }

  async run() {
    if (this.sending) {
      return;
    }
    this.sending = true;
    fill(this.problem);
    this.codeFields.forEach((field) => field.clear());
    try {
      const job = await fetchJson('/v1/jobs', { method: 'POST', body: requestBody(this.draft) });
      if (!this.signal.aborted) {
        history.replaceState(null, '', `/?job=${encodeURIComponent(job.id)}`);
        this.showJob(job.id);
        this.output.scrollIntoView({ block: 'start' });
      }
    } catch (error) {
      this.showProblem(error);
    }
    this.sending = false;
  }

  examples() {
    const groups = Object.entries(KINDS).flatMap(([kind, { label }]) => {
      const buttons = EXAMPLES.filter((example) => example.kind === kind)
        .map((example) => button(example.name, () => this.load(example), { class: 'chip' }));
      return buttons.length ? [element('dt', {}, label), element('dd', { class: 'row' }, ...buttons)] : [];
    });
    return card('Examples', element('dl', { class: 'examples' }, ...groups));
  }
}

/** @param {AbortSignal} signal  aborted when the view closes */
export function editorView(signal) {
  setTitle('Solve');
  const editor = new Editor(signal);
  const shownJob = new URLSearchParams(location.search).get('job');
  if (shownJob) {
    editor.showJob(shownJob);
  }
  document.addEventListener('keydown', (event) => {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey) && !document.querySelector('dialog[open]')) {
      event.preventDefault();
      editor.form.requestSubmit();
    }
  }, { signal });
  return element('div', { class: 'workbench' },
    element('h1', { class: 'unseen' }, 'Solve'), editor.form, editor.output, editor.examples());
}
