import { bounded, type EditablePoints, type PointBounds } from '../../../kernel/src/protocol/plot.ts';
import { button, element, isShortcut, setAttributes } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';
import type { AxisName, Geometry } from './geometry.ts';

type Point = Record<AxisName, number>;

const ARROWS: Readonly<Record<string, readonly [AxisName, number] | undefined>> = {
  ArrowLeft: ['x', -1],
  ArrowRight: ['x', 1],
  ArrowDown: ['y', -1],
  ArrowUp: ['y', 1],
};

const HINT =
  'Drag a point, or move it with the arrow keys. Double-click or Enter adds one; double-click on a point or Delete removes it.';

/** The handles by which the points of a table function are moved, added and removed. */
export class PointEditor {
  /** Lies over the plot. */
  readonly node = element('div', {
    class: 'lahar-Plot-points',
    role: 'group',
    'aria-label': 'Points of the function',
  });
  /** Stands under it. */
  readonly footer: HTMLElement;

  private readonly _link: OutputLink;
  private readonly _buttons = [
    button('Add point', () => this._insertAfter(this._widestGap())),
    button('Reset', () => this._send(this._link.connection.reset(this._link.output))),
  ];
  private readonly _readout = element('span', { class: 'lahar-Plot-readout' });
  private readonly _onSettled: () => void;
  private _points: Point[] = [];
  private _geometry?: Geometry;
  private _bounds?: PointBounds;
  private _isDragging = false;
  private _isUncommitted = false;
  private _movesUnderWay = 0;

  /** `onSettled` is called when a gesture has ended and the kernel has answered all of it. */
  constructor(link: OutputLink, onSettled: () => void) {
    this._link = link;
    this._onSettled = onSettled;
    this.footer = element('div', { class: 'lahar-Plot-footer' }, ...this._buttons, element('span', {}, HINT));
  }

  /** While this holds, frames are behind the user's hand, and must move neither the handles nor the axes. */
  get isBusy(): boolean {
    return this._isDragging || this._isUncommitted || this._movesUnderWay > 0;
  }

  show({ xs, ys, bounds }: EditablePoints, geometry: Geometry): void {
    if (!this.isBusy) this._points = xs.map((x, i) => ({ x, y: ys[i] }));
    this._geometry = geometry;
    this._bounds = bounds;
    this._place();
  }

  /** Adds a point at a place on the screen, or moves the one that has that x. */
  addAt(event: MouseEvent): void {
    if (!this._link.live || !this._geometry) return;
    const point = this._inBounds(this._pointAt(event));
    this._points = [...this._points.filter(({ x }) => x !== point.x), point].sort((a, b) => a.x - b.x);
    this._commit(this._points.indexOf(point));
  }

  private get _handles(): HTMLElement[] {
    return [...this.node.querySelectorAll<HTMLElement>('.lahar-Plot-point')];
  }

  private _place(): void {
    const geometry = this._geometry;
    if (!geometry) return;
    const { live } = this._link;
    Object.assign(this.node.style, { left: `${geometry.left}px`, top: `${geometry.top}px` });
    for (const spare of this._handles.slice(this._points.length)) spare.remove();
    for (let i = this._handles.length; i < this._points.length; i++) this.node.append(this._createHandle(i));
    for (const control of this._buttons) control.disabled = !live;
    const [low, high] = geometry.range('y');
    this._readout.remove();
    this._handles.forEach((handle, index) => {
      const { x, y } = this._points[index];
      const [left, top] = [geometry.pixelOf('x', x), geometry.pixelOf('y', y)];
      const isInView = left > -4 && left < geometry.width + 4 && top > -4 && top < geometry.height + 4;
      const isActive = document.activeElement === handle;
      handle.style.transform = `translate(${left}px, ${top}px)`;
      handle.hidden = !isInView && !isActive;
      setAttributes(handle, {
        'aria-valuenow': y,
        'aria-valuemin': Math.min(low, y),
        'aria-valuemax': Math.max(high, y),
        'aria-valuetext': `x ${x}, y ${y}`,
        'aria-disabled': !live && 'true',
      });
      if (!isActive) return;
      this._readout.textContent = `${x}, ${y}`;
      handle.append(this._readout);
    });
  }

  private _createHandle(index: number): HTMLElement {
    const handle = element('div', {
      class: 'lahar-Plot-point',
      role: 'slider',
      tabindex: 0,
      'aria-label': `Point ${index + 1}`,
    });
    handle.addEventListener('pointerdown', (event) => {
      if (event.button !== 0 || !this._link.live) return;
      handle.setPointerCapture(event.pointerId);
      handle.focus();
      this._drag(handle, index, event);
    });
    // The notebook would take the focus for its cell.
    handle.addEventListener('mousedown', (event) => event.stopPropagation());
    handle.addEventListener('dblclick', () => this._remove(index));
    handle.addEventListener('keydown', (event) => this._press(event, index));
    handle.addEventListener('keyup', (event) => ARROWS[event.key] && this._endGesture());
    handle.addEventListener('focus', () => this._place());
    handle.addEventListener('blur', () => {
      this._readout.remove();
      this._endGesture();
    });
    return handle;
  }

  /** A coordinate changes only once the pointer has clearly moved along it, so that a steady hand keeps the other. */
  private _drag(handle: HTMLElement, index: number, start: PointerEvent): void {
    const gesture = new AbortController();
    const first = this._points[index];
    const loose = { x: false, y: false };
    this._isDragging = true;
    const follow = (event: PointerEvent): void => {
      loose.x ||= Math.abs(event.clientX - start.clientX) > 4;
      loose.y ||= Math.abs(event.clientY - start.clientY) > 2;
      const { x, y } = this._pointAt(event);
      this._moveTo(index, { x: loose.x && !event.shiftKey ? x : first.x, y: loose.y ? y : first.y });
    };
    const release = (): void => {
      gesture.abort();
      this._isDragging = false;
      this._endGesture();
    };
    handle.addEventListener('pointermove', follow, gesture);
    handle.addEventListener('lostpointercapture', release, gesture);
  }

  private _press(event: KeyboardEvent, index: number): void {
    const arrow = ARROWS[event.key];
    if (!this._link.live || isShortcut(event)) return;
    if (arrow) {
      const [axis, direction] = arrow;
      const point = this._points[index];
      const moved = point[axis] + direction * this._step(axis) * (event.shiftKey ? 10 : 1);
      this._moveTo(index, { ...point, [axis]: Number(moved.toPrecision(14)) });
    } else if (event.key === 'Delete' || event.key === 'Backspace') this._remove(index);
    else if ((event.key === 'Enter' && !event.shiftKey) || event.key === 'Insert') this._insertAfter(index);
    else return;
    event.preventDefault();
    event.stopPropagation();
  }

  /** The power of ten that is a few pixels long. */
  private _step(axis: AxisName): number {
    const [from, to] = this._geometry?.range(axis) ?? [0, 1];
    return 10 ** Math.floor(Math.log10(Math.abs(to - from) / 50));
  }

  private _snapped(axis: AxisName, value: number): number {
    const step = this._step(axis);
    return Number((Math.round(value / step) * step).toPrecision(14));
  }

  private _pointAt({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = this.node.getBoundingClientRect();
    const at = (axis: AxisName, pixel: number): number =>
      this._snapped(axis, this._geometry?.valueAt(axis, pixel) ?? 0);
    return { x: at('x', clientX - left), y: at('y', clientY - top) };
  }

  private _inBounds({ x, y }: Point): Point {
    return { x: bounded(x, this._bounds?.x), y: bounded(y, this._bounds?.y) };
  }

  /** A point cannot pass its neighbours. */
  private _moveTo(index: number, wanted: Point): void {
    const { x, y } = this._inBounds(wanted);
    const old = this._points[index];
    const [before, after] = [this._points[index - 1]?.x ?? -Infinity, this._points[index + 1]?.x ?? Infinity];
    const step = this._step('x');
    const near =
      x <= before ? this._snapped('x', before + step) : x >= after ? this._snapped('x', after - step) : x;
    const point = { x: near > before && near < after ? near : old.x, y };
    if (point.x === old.x && point.y === old.y) return;
    this._points[index] = point;
    this._isUncommitted = true;
    this._move(false);
  }

  private _widestGap(): number {
    const gaps = this._points.slice(1).map(({ x }, i) => x - this._points[i].x);
    return gaps.length === 0 ? this._points.length - 1 : gaps.indexOf(Math.max(...gaps));
  }

  /** Half way to the next point, or after the last as far on again as that is from the one before. */
  private _insertAfter(index: number): void {
    const { x, y } = this._points[index] ?? { x: -1, y: 0 };
    const next = this._points[index + 1] ?? { x: x + 2 * (x - (this._points[index - 1]?.x ?? x - 1)), y };
    const middle = this._inBounds({
      x: Number((x / 2 + next.x / 2).toPrecision(14)),
      y: this._snapped('y', y / 2 + next.y / 2),
    });
    if (this._points.some((point) => point.x === middle.x)) return;
    this._points.splice(index + 1, 0, middle);
    this._commit(index + 1);
  }

  private _remove(index: number): void {
    if (!this._link.live || this._points.length < 2) return;
    this._handles[Math.max(0, index - 1)].focus();
    this._points.splice(index, 1);
    this._commit(Math.max(0, index - 1));
  }

  private _commit(focus: number): void {
    this._move(true);
    const handle = this._handles[focus];
    handle.hidden = false;
    handle.focus({ preventScroll: true });
  }

  private _endGesture(): void {
    if (this._isUncommitted && !this._isDragging) this._move(true);
  }

  private _move(commit: boolean): void {
    const { connection, output } = this._link;
    if (commit) this._isUncommitted = false;
    const points = { xs: this._points.map(({ x }) => x), ys: this._points.map(({ y }) => y) };
    this._send(connection.move(output, points, commit));
    this._place();
  }

  private _send(move: Promise<void>): void {
    this._movesUnderWay++;
    void move
      .catch((error: unknown) => this._link.report(error))
      .finally(() => {
        this._movesUnderWay--;
        if (!this.isBusy) this._onSettled();
      });
  }
}
