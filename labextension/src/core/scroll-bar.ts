import { element, setAttributes } from './dom.ts';

/** One direction of something that scrolls, in pixels. */
export interface Axis {
  readonly position: number;
  /** The greatest position. */
  readonly end: number;
  /** How much shows. */
  readonly page: number;
  readonly unit: number;
  readonly block: number;
}

const MIN_THUMB = 20;
const REPEAT_AFTER_MS = 350;
const REPEAT_EVERY_MS = 50;

/** Drawn by hand because native bars cannot span ten million rows, nor be given their own steps. */
export class ScrollBar {
  readonly node: HTMLElement;
  private readonly _vertical: boolean;
  private readonly _axis: () => Axis;
  private readonly _moveTo: (position: number) => void;
  private readonly _thumb = element('div', { class: 'lahar-ScrollBar-thumb' });
  private readonly _track = element('div', { class: 'lahar-ScrollBar-track' }, this._thumb);

  constructor(orientation: 'vertical' | 'horizontal', axis: () => Axis, moveTo: (position: number) => void) {
    this._vertical = orientation === 'vertical';
    this._axis = axis;
    this._moveTo = moveTo;
    const [back, forward] = [-1, 1].map((sign) => {
      const arrow = element('div', {
        class: 'lahar-ScrollBar-arrow',
        'data-direction': sign < 0 ? 'back' : 'forward',
      });
      this._whilePressed(arrow, () => () => moveTo(axis().position + sign * axis().unit));
      return arrow;
    });
    const attributes = {
      class: 'lahar-ScrollBar',
      role: 'scrollbar',
      'aria-orientation': orientation,
      'aria-valuemin': 0,
    };
    this.node = element('div', attributes, back, this._track, forward);
    this._whilePressed(this._track, (event) => this._pageTowards(event));
    this._thumb.addEventListener('pointerdown', (event) => this._drag(event));
  }

  update(): void {
    const { position, end, page } = this._axis();
    const size = `max(${MIN_THUMB}px, ${(100 * page) / (page + end || 1)}%)`;
    const start = `calc((100% - ${size}) * ${end > 0 ? position / end : 0})`;
    Object.assign(
      this._thumb.style,
      this._vertical ? { top: start, height: size } : { left: start, width: size },
    );
    setAttributes(this.node, {
      'aria-valuenow': Math.round(position),
      'aria-valuemax': Math.round(end),
      'aria-disabled': end <= 0,
    });
  }

  private _along(event: PointerEvent): number {
    return this._vertical ? event.clientY : event.clientX;
  }

  private _extent(node: HTMLElement): [from: number, to: number] {
    const { top, bottom, left, right } = node.getBoundingClientRect();
    return this._vertical ? [top, bottom] : [left, right];
  }

  /** Moves a block at a time, until the thumb is under the pointer. */
  private _pageTowards(event: PointerEvent): () => void {
    const at = this._along(event);
    const sign = at < this._extent(this._thumb)[0] ? -1 : 1;
    return () => {
      const [from, to] = this._extent(this._thumb);
      if (sign < 0 ? at < from : at > to) this._moveTo(this._axis().position + sign * this._axis().block);
    };
  }

  private _whilePressed(node: HTMLElement, begin: (event: PointerEvent) => () => void): void {
    node.addEventListener('pointerdown', (event) => {
      if (event.button !== 0 || event.target !== node) return;
      const step = begin(event);
      let timer: ReturnType<typeof setTimeout>;
      const repeat = (delay: number): void => {
        step();
        if (node.isConnected) timer = setTimeout(() => repeat(REPEAT_EVERY_MS), delay);
      };
      repeat(REPEAT_AFTER_MS);
      node.setPointerCapture(event.pointerId);
      node.addEventListener('lostpointercapture', () => clearTimeout(timer), { once: true });
      node.addEventListener('pointerup', () => clearTimeout(timer), { once: true });
    });
  }

  private _drag(press: PointerEvent): void {
    if (press.button !== 0) return;
    const [trackFrom, trackTo] = this._extent(this._track);
    const [thumbFrom, thumbTo] = this._extent(this._thumb);
    const travel = trackTo - trackFrom - (thumbTo - thumbFrom);
    const { position, end } = this._axis();
    const done = new AbortController();
    const follow = (event: PointerEvent): void => {
      if (travel > 0) this._moveTo(position + ((this._along(event) - this._along(press)) / travel) * end);
    };
    this._thumb.setPointerCapture(press.pointerId);
    this._thumb.addEventListener('pointermove', follow, { signal: done.signal });
    this._thumb.addEventListener('lostpointercapture', () => done.abort(), { signal: done.signal });
  }
}
