// Exact numbers as short text. Digits are cut off and never rounded, so every one that is shown is right.

const LONGEST_EXACT = 24;
const MOST_DIGITS = 30;

/**
 * The first digits of a rational, with an ellipsis if it has more.
 * @param {string} rational  such as -3/7
 * @param {number} digits
 * @param {boolean} [inexact]  it stands for a number that has more digits
 */
function decimal(rational, digits, inexact = false) {
  const [above, below = '1'] = rational.replace('-', '').split('/');
  const shift = Math.max(digits + below.length - above.length + 1, 0);
  const scaled = BigInt(above) * 10n ** BigInt(shift);
  const all = String(scaled / BigInt(below));
  if (all === '0') {
    return '0';
  }
  const exponent = all.length - 1 - shift;
  const plain = exponent >= -5 && exponent < 15;
  const whole = plain ? exponent + 1 : 1;
  const kept = all.slice(0, Math.max(digits, whole));
  const more = inexact || scaled % BigInt(below) !== 0n || /[1-9]/.test(all.slice(kept.length));
  const text = whole > 0 ? `${kept.slice(0, whole)}.${kept.slice(whole)}` : `0.${'0'.repeat(-whole)}${kept}`;
  const shown = more ? `${text.replace(/\.$/, '')}…` : text.replace(/\.?0*$/, '');
  return `${rational[0] === '-' ? '-' : ''}${shown}${plain ? '' : `*10^${exponent}`}`;
}

/**
 * A rational as it is unless it is long, and any other number as a decimal.
 * @param {ExactNumber} value
 * @param {number} digits
 */
export function numberText(value, digits) {
  if (typeof value !== 'string') {
    return /^-?\d+(\/\d+)?$/.test(value.interval[0]) ? decimal(value.interval[0], digits, true) : value.decimal;
  }
  return value.length <= LONGEST_EXACT ? value : decimal(value, digits);
}

/** @param {string} rational  it becomes a decimal near it, which is valid input, if it is not a short fraction */
export function shortValue(rational) {
  return rational.length <= 9 ? rational : decimal(rational, 9).replace('…', '').replace('*10^', 'e');
}

/**
 * The number that lies between proved bounds: as many of its digits as they share, up to those that were asked for.
 * @param {[string, string]} bounds
 * @param {number} digits
 */
export function boundsText([low, high], digits = 9) {
  if (low === high) {
    const written = decimal(low, digits);
    return low.includes('/') && low.length <= LONGEST_EXACT ? `${low} = ${written}` : numberText(low, digits);
  }
  const [from, to] = [low, high].map((end) => decimal(end, digits, true));
  // Bounds on both sides of a round number share no digits.
  return from === to ? from : `(${decimal(low, digits + 3)} to ${decimal(high, digits + 3)})`;
}

/**
 * Such as `0 <= a <= 1.43498… or a > 2`, with enough digits to tell each end from the next.
 * @param {NumberRange[]} ranges
 * @param {string} name
 */
export function rangesText(ranges, name) {
  const same = (/** @type {unknown} */ one, /** @type {unknown} */ other) =>
    JSON.stringify(one) === JSON.stringify(other);
  const ends = ranges.flatMap(({ low, high }) => [low, high]).filter((end) => end !== null);
  let digits = 6;
  const alike = (/** @type {ExactNumber} */ end, /** @type {number} */ index) =>
    index > 0 && !same(end, ends[index - 1]) && numberText(end, digits) === numberText(ends[index - 1], digits);
  while (digits < MOST_DIGITS && ends.some(alike)) {
    digits += 1;
  }
  const parts = ranges.map(({ low, high, low_closed: lowClosed, high_closed: highClosed }) => {
    if (high === null) {
      return low === null ? 'true' : `${name} ${lowClosed ? '>=' : '>'} ${numberText(low, digits)}`;
    }
    if (same(low, high)) {
      return `${name} = ${numberText(high, digits)}`;
    }
    const from = low === null ? '' : `${numberText(low, digits)} ${lowClosed ? '<=' : '<'} `;
    return `${from}${name} ${highClosed ? '<=' : '<'} ${numberText(high, digits)}`;
  });
  return parts.join(' or ') || 'false';
}
