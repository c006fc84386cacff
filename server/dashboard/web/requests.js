// The editor's fields for each kind of request, and the translation between their text and a request.

/**
 * @typedef {Record<string, string>} Draft  the text of every field, with `kind` and `input` (what is typed in)
 * @typedef {{label: string, hint?: string, rows?: number, choices?: [string, string][]}} Field
 * @typedef {{label: string, question: string, inputs: string[], extras: string[]}} Kind
 */

const SYSTEMS = ['scheme', 'amplification', 'hurwitz', 'schur'];

/** @type {Record<string, Kind>} */
export const KINDS = {
  stability: {
    label: 'Stability', question: 'For which parameters is a scheme or a polynomial stable?',
    inputs: SYSTEMS, extras: ['assume', 'equivalence'],
  },
  check: {
    label: 'Check', question: 'Is every point of a region stable? Boundary points count.',
    inputs: [...SYSTEMS, 'formula'], extras: ['region', 'stable_set'],
  },
  eliminate: {
    label: 'Eliminate', question: 'Which formula without quantifiers says the same?',
    inputs: ['formula'], extras: ['assume', 'equivalence'],
  },
  decide: {
    label: 'Decide', question: 'Is a sentence true over the reals?',
    inputs: ['formula', 'smtlib'], extras: [],
  },
  sample: {
    label: 'Sample', question: 'Find a point in every connected component of a set.',
    inputs: ['formula'], extras: ['variables'],
  },
  roadmap: {
    label: 'Roadmap', question: 'How many pieces has a set, and which points can be joined inside it?',
    inputs: ['formula'], extras: ['variables', 'points'],
  },
  'critical-values': {
    label: 'Critical values', question: 'At which levels can the level sets of a polynomial change shape?',
    inputs: ['polynomial'], extras: [],
  },
  'regular-point': {
    label: 'Regular point', question: 'Has the zero set of a polynomial a real regular point?',
    inputs: ['polynomial'], extras: [],
  },
  json: { label: 'JSON', question: 'Any request, exactly as the API takes it.', inputs: ['json'], extras: [] },
};

/** @type {Record<string, Field>} */
export const FIELDS = {
  scheme: {
    label: 'Scheme', rows: 5,
    hint: 'One equation a line. n is time, other indices are space; a grid function without n is a stage.',
  },
  amplification: {
    label: 'Amplification factor', rows: 4,
    hint: 'In I, sin, cos and exp of angles. For a matrix, one row a line, with commas between entries.',
  },
  hurwitz: { label: 'Hurwitz polynomial', rows: 3, hint: 'Stable if every root has negative real part.' },
  schur: { label: 'Schur polynomial', rows: 3, hint: 'Stable if every root has modulus below 1.' },
  formula: { label: 'Formula', rows: 5 },
  smtlib: { label: 'SMT-LIB script', rows: 8, hint: 'True means sat.' },
  polynomial: { label: 'Polynomial', rows: 3 },
  json: { label: 'Request', rows: 12 },
  variable: { label: 'Its variable (optional)', rows: 1, hint: 'By default s for Hurwitz and z for Schur.' },
  region: { label: 'Region', rows: 2 },
  assume: { label: 'Assume (optional)', rows: 1 },
  variables: { label: 'Variables (optional)', rows: 1, hint: 'With commas between them, in the order of the axes.' },
  points: { label: 'Points to join (optional)', rows: 3, hint: 'One a line, such as x = 1, y = -1/2.' },
  stable_set: {
    label: 'Find the stable set too, for the plot',
    choices: [['', 'if that is quick'], ['always', 'always']],
  },
  equivalence: {
    label: 'Equivalence',
    choices: [
      ['', 'almost: right but for a thin set'],
      ['inner', 'inner: never claims too much'],
      ['exact', 'exact: right at every point'],
    ],
  },
};

/** A mistake that is found before the request is sent. */
export class DraftError extends Error {
  /**
   * @param {string} message
   * @param {string} field
   * @param {number} line
   */
  constructor(message, field, line) {
    super(message);
    this.field = field;
    this.line = line;
  }
}

/**
 * The names of the fields that a draft shows, in order.
 * @param {Draft} draft
 */
export function fieldsOf(draft) {
  const variable = draft.input === 'hurwitz' || draft.input === 'schur' ? ['variable'] : [];
  return [draft.input, ...variable, ...KINDS[draft.kind].extras];
}

/**
 * The lines that are neither blank nor a comment, with their numbers.
 * @param {string} text
 */
function filledLines(text) {
  return text.split('\n').map((content, index) => ({ content, line: index + 1 }))
    .filter(({ content }) => !/^\s*(#|$)/.test(content));
}

/** @param {{content: string, line: number}} row */
function readPoint({ content, line }) {
  return Object.fromEntries(content.split(',').map((pair) => {
    const match = /^\s*([^\s=]+)\s*=\s*(\S[^=]*?)\s*$/.exec(pair);
    if (!match) {
      throw new DraftError('Write a point as x = 1, y = -1/2.', 'points', line);
    }
    return [match[1], match[2]];
  }));
}

/**
 * @param {string} field
 * @param {string} text
 */
function readField(field, text) {
  switch (field) {
  case 'scheme':
    return filledLines(text).map(({ content }) => content);
  case 'amplification':
    return text.includes(',') ? filledLines(text).map(({ content }) => content.split(',')) : text;
  case 'variable':
    return text.trim();
  case 'stable_set':
    return true;
  case 'variables':
    return text.split(/[\s,]+/).filter(Boolean);
  case 'points':
    return filledLines(text).map(readPoint);
  default:
    return text;
  }
}

/**
 * The body to send. Text in the JSON field goes as it is, so that the daemon can point into it.
 * @param {Draft} draft
 */
export function requestBody(draft) {
  /** @type {JobRequest} */
  const request = { kind: draft.kind };
  for (const field of fieldsOf(draft)) {
    if (draft[field]?.trim()) {
      request[field] = readField(field, draft[field]);
    } else if (field === draft.input || field === 'region') {
      throw new DraftError('Fill in this field, or choose an example below.', field, 1);
    }
  }
  if (draft.kind === 'json') {
    return draft.json;
  }
  const limits = draft.seconds ? { seconds: Number(draft.seconds) } : undefined;
  return JSON.stringify({ ...request, name: draft.name || undefined, limits, cache: draft.fresh ? false : undefined });
}

/**
 * The text of a request's field, or undefined if the field's editor cannot hold the value.
 * @param {string} field
 * @param {any} value
 * @returns {string | undefined}
 */
export function fieldText(field, value) {
  if (field === 'stable_set') {
    return value ? 'always' : '';
  }
  if (!Array.isArray(value)) {
    return typeof value === 'string' ? value : undefined;
  }
  if (field === 'points') {
    return value.map((point) => Object.entries(point).map((pair) => pair.join(' = ')).join(', ')).join('\n');
  }
  const lines = value.map((row) => (Array.isArray(row) ? row.map((entry) => String(entry).trim()).join(', ') : row));
  return lines.some((line) => /\n/.test(line)) ? undefined : lines.join(field === 'variables' ? ', ' : '\n');
}

/**
 * A draft that sends this request again. One that does not fit the fields opens as JSON.
 * @param {JobRequest} request
 * @returns {Draft}
 */
export function draftOf(request) {
  const asJson = { kind: 'json', input: 'json', json: JSON.stringify(request, null, 2) };
  const { kind, name, cache, limits = {}, ...fields } = request;
  const input = KINDS[kind]?.inputs.find((candidate) => candidate in fields);
  if (!input || Object.keys(limits).some((limit) => limit !== 'seconds')) {
    return asJson;
  }
  /** @type {Draft} */
  const draft = {
    kind, input, name: name ?? '', seconds: `${limits.seconds ?? ''}`, fresh: cache === false ? 'on' : '',
  };
  for (const [field, value] of Object.entries(fields)) {
    const text = fieldText(field, value);
    if (text === undefined || !fieldsOf(draft).includes(field)) {
      return asJson;
    }
    draft[field] = field === 'equivalence' && text === 'almost' ? '' : text;
  }
  return draft;
}

/**
 * Where in the editor a problem lies. The daemon counts from the start of the string that its pointer names.
 * @param {Draft} draft
 * @param {Problem} problem
 * @returns {{field: string, line?: number, column?: number}}
 */
export function locateProblem(draft, { pointer = '', line, column }) {
  const [, field, row, entry] = pointer.split('/');
  if (draft.kind === 'json') {
    return pointer ? { field: 'json' } : { field: 'json', line, column };
  }
  const place = row === undefined || field === 'variables' ? undefined : filledLines(draft[field] ?? '')[Number(row)];
  if (!place) {
    return { field, line, column };
  }
  const before = field === 'amplification' ? place.content.split(',').slice(0, Number(entry)) : [];
  const offset = before.reduce((sum, text) => sum + [...text].length + 1, 0);
  return { field, line: place.line, column: column && column + offset };
}
