// A plot as the daemon drew it: the SVG, and the geometry that its root element states in data attributes.

const SVG = 'http://www.w3.org/2000/svg';

/** @param {string | undefined} list */
function words(list) {
  return list ? list.split(',') : [];
}

/**
 * The shortest decimal within `tolerance` of `value`, so that a click lands on a number that a person would choose.
 * @param {number} value
 * @param {number} tolerance
 */
export function shortDecimal(value, tolerance) {
  let digits = 0;
  while (digits < 40 && Math.abs(Number(value.toFixed(digits)) - value) > tolerance) {
    digits += 1;
  }
  return value.toFixed(digits).replace(/^-(?=[0.]*$)/, '');
}

/** @param {string} text  a decimal or a fraction */
export function approximate(text) {
  const [numerator, denominator = '1'] = text.split('/');
  const excess = denominator === '1' ? 0 : Math.max(Math.min(numerator.length, denominator.length) - 20, 0);
  const leading = (/** @type {string} */ digits) => Number(digits.slice(0, digits.length - excess));
  return leading(numerator) / leading(denominator);
}

export class Picture {
  /** @param {string} source */
  constructor(source) {
    const root = new DOMParser().parseFromString(source, 'image/svg+xml').documentElement;
    if (!(root instanceof SVGSVGElement)) {
      throw new Error('The daemon did not send a picture.');
    }
    const { dataset } = root;
    this.source = source;
    this.svg = document.importNode(root, true);
    this.view = dataset.view;
    /** The other views of a system at a point; empty for a region. */
    this.views = words(dataset.views);
    this.hasRegion = dataset.region === 'true';
    this.variables = words(dataset.variables);
    this.axes = words(dataset.axes);
    this.window = words(dataset.window).map(Number);
    this.frame = words(dataset.frame).map(Number);
    this.turn = words(dataset.turn).map(Number);
    /** @type {Record<string, string>} */
    this.at = Object.fromEntries(words(dataset.at).map((pair) => pair.split(':')));
  }

  /**
   * Where a pointer is, as fractions of the frame's width and height from its lower left corner.
   * @param {MouseEvent} event
   */
  fractions({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM()?.inverse());
    const [left, top, width, height] = this.frame;
    return [(x - left) / width, 1 - (y - top) / height];
  }

  /**
   * Moves what is drawn to where it lies in another window, until the daemon has drawn that one.
   * @param {number[]} window
   */
  preview(window) {
    const [left, top, width, height] = this.frame;
    const [x0, x1, y0 = 0, y1 = 1] = this.window;
    const [u0, u1, v0 = 0, v1 = 1] = window;
    const [scaleX, scaleY] = [(x1 - x0) / (u1 - u0), (y1 - y0) / (v1 - v0)];
    const shiftX = left * (1 - scaleX) + width * (x0 - u0) / (u1 - u0);
    const shiftY = top * (1 - scaleY) + height * (v1 - y1) / (v1 - v0);
    this.svg.querySelector('.marks')?.setAttribute('transform', `matrix(${scaleX} 0 0 ${scaleY} ${shiftX} ${shiftY})`);
  }

  /** @param {Verdict | null} verdict  the point to mark, in place of the last one */
  mark(verdict) {
    this.svg.querySelector('.probe')?.remove();
    if (!verdict || !Object.entries(this.at).every(([name, value]) => verdict.at[name] === value)) {
      return;
    }
    const [left, top, width, height] = this.frame;
    const [across, up = 0.5] = this.axes.map((name, axis) => {
      const [low, high] = this.window.slice(2 * axis);
      return (approximate(verdict.at[name]) - low) / (high - low);
    });
    if (Number.isFinite(across + up)) {
      const probe = document.createElementNS(SVG, 'path');
      probe.setAttribute('class', 'probe');
      probe.setAttribute('d', `M${left + across * width} ${top + (1 - up) * height}m-8 0h16m-8 -8v16`);
      this.svg.querySelector('.marks')?.append(probe);
    }
  }
}
