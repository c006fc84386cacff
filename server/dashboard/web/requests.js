// The editor's fields for each kind of request, and the translation between their text and a request.

/**
 * @typedef {Record<string, string>} Draft  the text of every field, with `kind` and `input` (what is typed in)
 * @typedef {{label: string, hint?: string, rows?: number, choices?: [string, string][], folded?: boolean}} Field
 * @typedef {object} Kind
 * @property {string} label
 * @property {string} question
 * @property {string[]} inputs  the fields of which a request has exactly one
 * @property {string[]} extras
 * @property {string[]} [required]  those of the extras that cannot be left empty
 * @property {Record<string, Partial<Field>>} [wording]  where a field means something of its own in this kind
 */

const SYSTEMS = ['scheme', 'semidiscrete', 'amplification', 'hurwitz', 'schur'];

const LOOP = 'A polynomial, a function such as 1 + C*G, or a state matrix with one row a line.';

/** The choice of integrator that takes its coefficients from the field `coefficients`. */
export const OWN_INTEGRATOR = 'coefficients';

/** @type {Record<string, Kind>} */
export const KINDS = {
  stability: {
    label: 'Stability', question: 'For which parameters is a scheme or a loop stable?',
    inputs: SYSTEMS, extras: ['assume', 'equivalence'],
  },
  limit: {
    label: 'Limit', question: 'What is the largest stable step or gain?',
    inputs: SYSTEMS, extras: ['parameter', 'region', 'at_least', 'digits'],
    wording: { region: { label: 'Region (optional)', rows: 1, hint: 'The limit holds for all of it.' } },
  },
  check: {
    label: 'Check', question: 'Is every point of a region stable? Boundary points count.',
    inputs: [...SYSTEMS, 'formula'], extras: ['region', 'stable_set'], required: ['region'],
  },
  optimize: {
    label: 'Optimize', question: 'What is the exact minimum or maximum, and is it attained?',
    inputs: ['minimize', 'maximize'], extras: ['formula', 'digits'],
    wording: { formula: { label: 'Constraints (optional)', rows: 3 } },
  },
  count: {
    label: 'Count', question: 'How many real solutions has a system, for each value of its parameters?',
    inputs: ['formula'], extras: ['variables'], required: ['variables'],
    wording: { variables: { label: 'Unknowns', hint: 'With commas between them. The other names are parameters.' } },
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
    hint: 'One equation or definition a line. n is time, other indices are space; a grid function without n is a '
      + 'stage.',
  },
  semidiscrete: {
    label: 'Semidiscrete system', rows: 4,
    hint: "One equation a line, such as u'[j] = -c/dx*(u[j] - u[j-1]). The step is dt.",
  },
  amplification: {
    label: 'Amplification factor', rows: 4,
    hint: 'In I, sin, cos and exp of angles. For a matrix, one row a line, with commas between entries.',
  },
  hurwitz: { label: 'Continuous loop (Hurwitz)', rows: 3, hint: `${LOOP} Roots must have negative real parts.` },
  schur: { label: 'Discrete loop (Schur)', rows: 3, hint: `${LOOP} Roots must have moduli below 1.` },
  minimize: { label: 'Minimize', rows: 2 },
  maximize: { label: 'Maximize', rows: 2 },
  integrator: { label: 'Integrator' },
  coefficients: {
    label: 'Its coefficients', rows: 3,
    hint: 'A tableau {"A": [[0, 0], [1, 0]], "b": ["1/2", "1/2"]}, or a multistep method {"alpha": [-1, 0, 1], '
      + '"beta": [0, 2, 0]}.',
  },
  parameter: { label: 'Step or gain (optional)', rows: 1, hint: 'By default the only parameter, or else dt.' },
  at_least: { label: 'At least (optional)', rows: 1, folded: true, hint: 'A number that the limit must reach.' },
  digits: { label: 'Digits (optional)', rows: 1, folded: true, hint: 'How many are proved; by default 9.' },
  tolerance: {
    label: 'Tolerance (optional)', rows: 1, folded: true,
    hint: 'Stable then means a modulus of at most 1 + this. For rounded coefficients, or a source term.',
  },
  zero_frequency: {
    label: 'The constant mode', folded: true,
    choices: [['', 'counts'], ['ignore', 'is left out, as for a periodic pressure solve']],
  },
  formula: { label: 'Formula', rows: 5 },
  smtlib: { label: 'SMT-LIB script', rows: 8, hint: 'True means sat.' },
  polynomial: { label: 'Polynomial', rows: 3 },
  json: { label: 'Request', rows: 12 },
  variable: {
    label: 'Its variable (optional)', rows: 1, folded: true, hint: 'By default s for Hurwitz and z for Schur.',
  },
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
      ['approximate', 'approximate: short and safe; needs a bounded assumption'],
    ],
  },
};

/** @type {Record<string, string>} what the empty choice stands for */
const DEFAULT_CHOICES = { equivalence: 'almost', zero_frequency: 'include' };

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
export function fieldsOf({ kind, input, integrator }) {
  const isLoop = input === 'hurwitz' || input === 'schur';
  return [
    input,
    input === 'semidiscrete' && 'integrator',
    input === 'semidiscrete' && integrator === OWN_INTEGRATOR && 'coefficients',
    isLoop && 'variable',
    ...KINDS[kind].extras,
    SYSTEMS.includes(input) && input !== 'hurwitz' && 'tolerance',
    SYSTEMS.includes(input) && !isLoop && 'zero_frequency',
  ].flatMap((name) => (name ? [name] : []));
}

/**
 * @param {string} kind
 * @param {string} name
 * @returns {Field}
 */
export function fieldOf(kind, name) {
  return { ...FIELDS[name], ...KINDS[kind]?.wording?.[name] };
}

/**
 * Splits at the commas that are outside all brackets.
 * @param {string} text
 */
function entriesOf(text) {
  const entries = [''];
  let depth = 0;
  for (const character of text) {
    depth += Number('([{'.includes(character)) - Number(')]}'.includes(character));
    if (character === ',' && depth === 0) {
      entries.push('');
    } else {
      entries[entries.length - 1] += character;
    }
  }
  return entries;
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
 * A matrix with a row on each line, definitions and then an expression, or one expression on any number of lines.
 * @param {string} text
 */
function readFactor(text) {
  const lines = filledLines(text).map(({ content }) => content);
  if (entriesOf(lines.join('')).length > 1) {
    return lines.map(entriesOf);
  }
  return lines.length > 1 && lines.slice(0, -1).every((line) => line.includes('=')) ? lines : text;
}

/** @param {string} text */
function readCoefficients(text) {
  try {
    // As strings, numbers keep all their digits, and 1/6 needs no quotation marks.
    const quoted = text.replace(/"[^"]*"|[-+.\d][-+.\deE/]*/g, (token) => (token[0] === '"' ? token : `"${token}"`));
    return JSON.parse(quoted);
  } catch {
    throw new DraftError('Write the coefficients as JSON, as in the examples below.', 'coefficients', 1);
  }
}

/**
 * @param {string} field
 * @param {string} text
 * @returns {unknown}
 */
function readField(field, text) {
  switch (field) {
  case 'scheme':
  case 'semidiscrete':
    return filledLines(text).map(({ content }) => content);
  case 'amplification':
  case 'hurwitz':
  case 'schur':
    return readFactor(text);
  case 'coefficients':
    return readCoefficients(text);
  case 'digits':
    return /^\s*\d+\s*$/.test(text) ? Number(text) : text;
  case 'variable':
  case 'parameter':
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
      request[field === 'coefficients' ? 'integrator' : field] = readField(field, draft[field]);
    } else if ([draft.input, 'coefficients', ...KINDS[draft.kind].required ?? []].includes(field)) {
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
    return typeof value === 'string' || typeof value === 'number' ? String(value) : undefined;
  }
  if (field === 'points') {
    return value.map((point) => Object.entries(point).map((pair) => pair.join(' = ')).join(', ')).join('\n');
  }
  const lines = value.map((row) => (Array.isArray(row) ? row.map((entry) => String(entry).trim()).join(', ') : row));
  return lines.some((line) => /\n/.test(line)) ? undefined : lines.join(field === 'variables' ? ', ' : '\n');
}

/**
 * Whether a field's text would be sent as another shape than it came in, as a matrix with one entry would.
 * @param {string} field
 * @param {any} value
 * @param {string} text
 */
function changesShape(field, value, text) {
  if (!['amplification', 'hurwitz', 'schur'].includes(field)) {
    return false;
  }
  const shape = (/** @type {any} */ factor) =>
    [factor].flat().map((row) => (Array.isArray(row) ? row.length : 'text')).join();
  return shape(readFactor(text)) !== shape(value);
}

/**
 * A draft that sends this request again. One that does not fit the fields opens as JSON.
 * @param {JobRequest} request
 * @returns {Draft}
 */
export function draftOf(request) {
  const asJson = { kind: 'json', input: 'json', json: JSON.stringify(request, null, 2) };
  const { kind, name, cache, limits = {}, integrator, ...fields } = request;
  const input = KINDS[kind]?.inputs.find((candidate) => candidate in fields);
  if (!input || Object.keys(limits).some((limit) => limit !== 'seconds')) {
    return asJson;
  }
  /** @type {Draft} */
  const draft = {
    kind, input, name: name ?? '', seconds: `${limits.seconds ?? ''}`, fresh: cache === false ? 'on' : '',
  };
  if (integrator) {
    Object.assign(fields, typeof integrator === 'string'
      ? { integrator } : { integrator: OWN_INTEGRATOR, coefficients: JSON.stringify(integrator) });
  }
  for (const [field, value] of Object.entries(fields)) {
    const text = fieldText(field, value);
    if (text === undefined || !fieldsOf(draft).includes(field) || changesShape(field, value, text)) {
      return asJson;
    }
    draft[field] = DEFAULT_CHOICES[field] === text ? '' : text;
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
  if (field === 'integrator') {
    return { field: 'coefficients' };
  }
  const place = row === undefined || field === 'variables' ? undefined : filledLines(draft[field] ?? '')[Number(row)];
  if (!place) {
    return { field, line, column };
  }
  const before = entriesOf(place.content).slice(0, Number(entry ?? 0));
  const offset = before.reduce((sum, text) => sum + [...text].length + 1, 0);
  return { field, line: place.line, column: column && column + offset };
}
