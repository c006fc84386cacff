// The plot of a job, with pan, zoom, turning and sliders. The daemon draws every picture, so a zoom gains detail and
// the download is what the page shows. One picture is asked for at a time, always the latest wanted.

import { fetchText, jobPath, messageOf } from './api.js';
import { download } from './copy.js';
import { button, card, element, fill, select } from './dom.js';
import { jobTitle } from './format.js';
import { shortValue } from './numbers.js';
import { Picture, approximate, shortDecimal } from './picture.js';
import { Probe, pointOption } from './probe.js';

const AXIS_OPTIONS = ['x', 'y', 'z'];
const AXIS_LABELS = ['Across', 'Up', 'Depth'];
/** @type {Record<string, string>} */
const VIEW_LABELS = { system: 'Overview', spectrum: 'Spectrum', modulus: 'Modulus', roots: 'Factors' };
const CLICK_PIXELS = 4;
const DEGREES_PER_FRAME = 240;
/** @type {Record<string, [number, number]>} */
const KEY_MOVES = { ArrowLeft: [0.1, 0], ArrowRight: [-0.1, 0], ArrowUp: [0, -0.1], ArrowDown: [0, 0.1] };

class Viewer {
  /**
   * @param {Job} job
   * @param {AbortSignal} signal
   * @param {string} view  of the plot option; empty for the region
   * @param {(at: Record<string, string>) => void} [probed]  told of each point that is tested
   */
  constructor(job, signal, view, probed) {
    this.job = job;
    this.view = view;
    this.signal = signal;
    /** @type {Picture | null} */
    this.picture = null;
    /** @type {{axes: string[], window: number[], turn: number[], at: Record<string, string>}} empty means automatic */
    this.wanted = { axes: [], window: [], turn: [], at: {} };
    this.loading = false;
    this.stale = false;
    this.slidersAreStale = true;
    this.probe = new Probe(job, signal, () => {
      this.picture?.mark(this.probe.verdict);
      if (this.probe.verdict) {
        probed?.(this.probe.verdict.at);
      }
    });
    this.stage = element('div', {
      class: 'stage', tabindex: 0, role: 'group',
      'aria-label': 'Plot. Arrow keys move it, plus and minus zoom, 0 resets.',
    }, element('p', { class: 'empty' }, 'Drawing…'));
    this.problem = element('p', { class: 'problem', role: 'alert' });
    this.tools = element('div', { class: 'row' });
    this.slices = element('div', { class: 'slices' });
    this.listen();
  }

  query() {
    const { axes, window, turn, at } = this.wanted;
    const width = Math.round(Math.min(Math.max(this.stage.clientWidth, 320), 900));
    const height = this.view !== 'system' ? Math.min(width + 40, 540)
      : width < 540 ? 2 * width : Math.round(width / 2 + 60);
    const options = {
      view: this.view,
      ...Object.fromEntries(axes.map((name, axis) => [AXIS_OPTIONS[axis], name])),
      window: window.join(), turn: turn.join(), at: pointOption(at), size: `${width},${height}`,
    };
    return new URLSearchParams(Object.entries(options).filter(([, value]) => value));
  }

  async refresh() {
    this.stale = true;
    if (this.loading) {
      return;
    }
    this.loading = true;
    this.stage.setAttribute('aria-busy', 'true');
    while (this.stale && !this.signal.aborted) {
      this.stale = false;
      try {
        const path = `${jobPath(this.job.id)}/plot.svg?${this.query()}`;
        this.show(new Picture(await fetchText(path, { signal: this.signal })));
        fill(this.problem);
      } catch (error) {
        fill(this.problem, messageOf(error), ' ', button('Try again', () => this.reset(), { class: 'chip' }));
        fill(this.stage, this.picture?.svg);
      }
    }
    this.stage.removeAttribute('aria-busy');
    this.loading = false;
  }

  /** @param {Picture} picture */
  show(picture) {
    const previous = this.picture;
    this.picture = picture;
    fill(this.stage, picture.svg);
    this.stage.dataset.view = picture.view;
    picture.mark(this.probe.verdict);
    if (this.stale && picture.window.length && this.wanted.window.length === picture.window.length) {
      picture.preview(this.wanted.window);
    }
    if (!previous || (this.view && previous.view !== picture.view)) {
      this.showTools(picture);
    }
    if ((this.slidersAreStale && !this.stale) || String(previous?.axes) !== String(picture.axes)) {
      this.slidersAreStale = this.stale && this.slidersAreStale;
      this.showSlices(picture);
    }
  }

  /** @param {Record<string, string>} at  of a system; empty for the point that the result names */
  moveTo(at) {
    this.wanted = { ...this.wanted, window: [], at };
    this.slidersAreStale = true;
    this.refresh();
  }

  /** @param {Picture} picture */
  viewChooser(picture) {
    const chooser = select(picture.views.map((view) => [view, VIEW_LABELS[view]]), picture.view ?? '');
    chooser.addEventListener('change', () => {
      this.view = chooser.value;
      this.wanted.window = [];
      this.refresh();
    });
    return element('label', { class: 'choice' }, 'View', chooser);
  }

  /** @param {Picture} picture */
  showTools(picture) {
    const flat = picture.window.length > 0;
    const focused = this.tools.contains(document.activeElement);
    const save = () => download(`${jobTitle(this.job)}.svg`, 'image/svg+xml', this.picture?.source ?? '');
    fill(this.tools,
      picture.views.length > 1 && this.viewChooser(picture),
      flat && button('+', () => this.zoom(0.5), { class: 'chip', 'aria-label': 'Zoom in' }),
      flat && button('−', () => this.zoom(2), { class: 'chip', 'aria-label': 'Zoom out' }),
      button('Reset', () => this.reset(), { class: 'chip' }),
      button('Save SVG', save, { class: 'chip' }),
      picture.view !== 'system'
        && element('span', { class: 'hint' }, flat ? 'Drag to pan, Ctrl+scroll to zoom.' : 'Drag to turn.'));
    if (focused) {
      this.tools.querySelector('select')?.focus();
    }
    if (picture.hasRegion) {
      this.probe.setUp(picture.variables);
    }
  }

  /** @param {Picture} picture */
  showSlices({ variables, axes, at }) {
    const focused = [...this.slices.querySelectorAll('select')].findIndex((node) => node === document.activeElement);
    const choosers = axes.map((name, axis) => {
      const chooser = select(variables.map((variable) => [variable, variable]), name);
      chooser.addEventListener('change', () => {
        const chosen = axes.map((other) => (other === chooser.value ? name : other));
        chosen[axis] = chooser.value;
        this.wanted = { axes: chosen, window: [], turn: this.wanted.turn, at: {} };
        this.refresh();
      });
      return element('label', { class: 'choice' }, axes.length === 3 ? `Axis ${axis + 1}` : AXIS_LABELS[axis], chooser);
    });
    fill(this.slices, ...Object.entries(at).map(([name, value]) => this.slider(name, value)),
      variables.length > 1 && axes.length > 0 && element('div', { class: 'row' }, ...choosers));
    this.slices.querySelectorAll('select')[focused]?.focus();
  }

  /**
   * A slider for a variable that is on no axis. A value typed beside it may lie outside its range, which then grows.
   * @param {string} name
   * @param {string} value
   */
  slider(name, value) {
    const range = element('input', { type: 'range', 'aria-label': `Slide ${name}` });
    const exact = element('input',
      { type: 'text', class: 'value', value: shortValue(value), 'aria-label': `Value of ${name}` });
    const place = () => {
      const position = approximate(exact.value) || 0;
      const reach = 2 * 10 ** Math.ceil(Math.log10(Math.abs(position) || 1));
      // What happens to a system is of interest near its point, and seldom across zero.
      const near = this.view && position !== 0 && 2 * Number(position.toPrecision(1));
      Object.assign(range, near ? { min: Math.min(near, 0), max: Math.max(near, 0), step: Math.abs(near) / 200 }
        : { min: -reach, max: reach, step: reach / 200 });
      range.value = String(position);
    };
    const apply = () => {
      // The window stays, so that the eye can follow the region as it changes.
      this.wanted.window = this.currentWindow();
      this.wanted.at = { ...this.picture?.at, ...this.wanted.at, [name]: exact.value };
      this.refresh();
    };
    range.addEventListener('input', () => {
      exact.value = range.value;
      apply();
    });
    exact.addEventListener('change', () => {
      place();
      apply();
    });
    place();
    return element('div', { class: 'slider' }, element('var', {}, name), range, exact);
  }

  currentWindow() {
    return this.wanted.window.length ? this.wanted.window : this.picture?.window ?? [];
  }

  /** @param {(low: number, high: number, axis: number) => number[]} change  gives an axis its new ends */
  changeWindow(change) {
    const old = this.currentWindow();
    const ranges = [0, 1].slice(0, old.length / 2).map((axis) => change(old[2 * axis], old[2 * axis + 1], axis));
    const drawable = ranges.every(([low, high]) =>
      high - low > 1e-10 * Math.max(Math.abs(low), Math.abs(high), 1e-20) && high - low < 1e30);
    if (drawable && old.length) {
      this.wanted.window = ranges.flat();
      this.picture?.preview(this.wanted.window);
      this.refresh();
    }
  }

  /** @param {number[]} shift  how far the drawing moves, in fractions of the frame */
  move(shift) {
    if (this.picture?.view !== 'space') {
      this.changeWindow((low, high, axis) => [low, high].map((end) => end - shift[axis] * (high - low)));
      return;
    }
    const [azimuth, elevation] = this.wanted.turn.length ? this.wanted.turn : this.picture.turn;
    this.wanted.turn = [(azimuth - shift[0] * DEGREES_PER_FRAME) % 360,
      Math.min(Math.max(elevation - shift[1] * DEGREES_PER_FRAME, -90), 90)];
    this.refresh();
  }

  /**
   * @param {number} factor  of the window's size
   * @param {number[]} centre  the fractions of the frame that stay in place
   */
  zoom(factor, centre = [0.5, 0.5]) {
    this.changeWindow((low, high, axis) => {
      const fixed = low + centre[axis] * (high - low);
      return [low, high].map((end) => fixed + (end - fixed) * factor);
    });
  }

  reset() {
    if (this.view && (this.job.result?.at ?? this.job.result?.counterexample)) {
      this.moveTo({});
      return;
    }
    this.wanted = { ...this.wanted, window: [], turn: [] };
    this.refresh();
  }

  /** @param {MouseEvent} event */
  click(event) {
    const { picture } = this;
    const fractions = picture?.fractions(event) ?? [];
    if (!picture?.hasRegion || fractions.some((fraction) => fraction < 0 || fraction > 1)) {
      return;
    }
    const coordinates = picture.axes.map((name, axis) => {
      const [low, high] = this.currentWindow().slice(2 * axis);
      return [name, shortDecimal(low + fractions[axis] * (high - low), (high - low) / picture.frame[2 + axis])];
    });
    this.probe.ask({ ...picture.at, ...Object.fromEntries(coordinates) });
  }

  /** @param {PointerEvent} start */
  drag(start) {
    const gesture = new AbortController();
    const { signal } = gesture;
    let last = start;
    this.stage.setPointerCapture(start.pointerId);
    this.stage.addEventListener('pointermove', (event) => {
      const distance = Math.hypot(event.clientX - start.clientX, event.clientY - start.clientY);
      if (this.picture && (last !== start || distance > CLICK_PIXELS)) {
        const from = this.picture.fractions(last);
        this.move(this.picture.fractions(event).map((fraction, axis) => fraction - from[axis]));
        last = event;
      }
    }, { signal });
    this.stage.addEventListener('pointerup', (event) => last === start && this.click(event), { signal });
    this.stage.addEventListener('lostpointercapture', () => gesture.abort(), { signal });
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) {
      return;
    }
    if (event.key in KEY_MOVES) {
      this.move(KEY_MOVES[event.key]);
    } else if (['+', '=', '-'].includes(event.key)) {
      this.zoom(event.key === '-' ? 2 : 0.5);
    } else if (event.key === '0') {
      this.reset();
    } else {
      return;
    }
    event.preventDefault();
  }

  listen() {
    this.stage.addEventListener('pointerdown', (event) => event.isPrimary && event.button === 0 && this.drag(event));
    this.stage.addEventListener('keydown', (event) => this.press(event));
    this.stage.addEventListener('wheel', (event) => {
      if (this.picture && (event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        this.zoom(1.005 ** Math.min(Math.max(event.deltaY, -60), 60), this.picture.fractions(event));
      }
    }, { passive: false });
    let width = 0;
    const observer = new ResizeObserver(() => {
      if (this.stage.clientWidth > 0 && Math.abs(this.stage.clientWidth - width) > 24) {
        width = this.stage.clientWidth;
        this.refresh();
      }
    });
    observer.observe(this.stage);
    this.signal.addEventListener('abort', () => observer.disconnect());
  }

  /** @param {string} title */
  card(title) {
    const node = card(title, this.tools, this.stage, this.problem, this.slices, this.probe.node);
    node.classList.add('plot');
    return node;
  }
}

/**
 * @param {Job} job
 * @param {Result} result
 */
function hasRegion({ kind, request }, result) {
  switch (kind) {
  case 'limit':
    return false;
  case 'decide':
    return Object.keys(result.witness ?? {}).length > 0;
  case 'optimize':
    return result.at ? Object.keys(result.at).length > 0 : Boolean(request.formula ?? result.value);
  default:
    return (result.parameters ?? result.variables)?.length !== 0;
  }
}

/**
 * The plot of the result's set, and that of its system: at the point that the result names, or else at the last one
 * that was tested. An answer may have neither.
 * @param {Job} job
 * @param {Result} result
 * @param {AbortSignal} signal
 */
export function plotCards(job, result, signal) {
  const system = result.derivation && new Viewer(job, signal, 'system');
  const systemCard = system?.card(job.request.hurwitz ?? job.request.schur ? 'Roots' : 'Modes');
  const region = hasRegion(job, result) && new Viewer(job, signal, '', (at) => {
    system?.moveTo(at);
    systemCard?.removeAttribute('hidden');
  });
  if (systemCard) {
    systemCard.hidden = Boolean(region) && (!result.counterexample || Boolean(result.singular));
  }
  return [region && region.card('Plot'), systemCard];
}
