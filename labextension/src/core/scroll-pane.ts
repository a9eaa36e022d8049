import type { ScrollOptions } from '../../../kernel/src/protocol/table.ts';
import { element } from './dom.ts';
import { type Axis, ScrollBar } from './scroll-bar.ts';

export type Direction = 'x' | 'y';

/** What a pane scrolls, in pixels. */
export interface Scrollable {
  extent(direction: Direction): Pick<Axis, 'position' | 'end' | 'page'>;
  moveTo(direction: Direction, position: number): void;
  /** The height of a row or line. */
  readonly rowHeight: number;
  options(): ScrollOptions;
}

/** What browsers report for one notch of a wheel, in each `deltaMode`: pixels, lines, pages. */
const NOTCH = [100, 3, 1];
const UNITS_PER_NOTCH = 3;
export const BAR_THICKNESS = 14;

/** Scroll bars, keys and the wheel around some content. */
export class ScrollPane {
  readonly node: HTMLElement;
  /** Holds the content, and takes the room that the bars leave. */
  readonly viewport = element('div', { class: 'lahar-ScrollPane-viewport' });
  private readonly _content: Scrollable;
  private readonly _bars: Record<Direction, ScrollBar>;

  constructor(content: Scrollable, label: string) {
    this._content = content;
    const bar = (direction: Direction): ScrollBar =>
      new ScrollBar(
        direction === 'y' ? 'vertical' : 'horizontal',
        () => this._axis(direction),
        (to) => this._moveTo(direction, to),
      );
    this._bars = { x: bar('x'), y: bar('y') };
    const attributes = { class: 'lahar-ScrollPane', tabindex: 0, role: 'group', 'aria-label': label };
    this.node = element('div', attributes, this.viewport, this._bars.y.node, this._bars.x.node);
    this.node.addEventListener('keydown', (event) => this._onKey(event), true);
    this.node.addEventListener('wheel', (event) => this._onWheel(event), { passive: false });
  }

  /** Shows the bars that the policies call for. Gives whether that changed the viewport's size. */
  update(): boolean {
    const { vertical, horizontal } = this._content.options();
    // Two bars can each be needed only for the room that the other takes.
    const areBothSpare =
      [vertical, horizontal].every((policy) => policy === 'as-needed') &&
      (['x', 'y'] as const).every(
        (direction) =>
          !this._bars[direction].node.hidden && this._content.extent(direction).end < 1 + BAR_THICKNESS,
      );
    let changed = false;
    for (const [direction, policy] of [
      ['x', horizontal],
      ['y', vertical],
    ] as const) {
      const bar = this._bars[direction];
      const hidden =
        areBothSpare ||
        policy === 'never' ||
        (policy === 'as-needed' && this._content.extent(direction).end < 1);
      changed ||= bar.node.hidden !== hidden;
      bar.node.hidden = hidden;
      bar.update();
    }
    return changed;
  }

  private _axis(direction: Direction): Axis {
    const { rowHeight } = this._content;
    const extent = this._content.extent(direction);
    const { unit, block, unitX, blockX } = this._content.options();
    if (direction === 'x')
      return { ...extent, unit: unitX, block: blockX || Math.max(unitX, extent.page - unitX) };
    const rows = block || Math.max(1, Math.floor(extent.page / rowHeight) - 1);
    return { ...extent, unit: unit * rowHeight, block: rows * rowHeight };
  }

  private _moveTo(direction: Direction, position: number): void {
    this._content.moveTo(
      direction,
      Math.round(Math.max(0, Math.min(position, this._content.extent(direction).end))),
    );
    this._bars[direction].update();
  }

  private _onKey(event: KeyboardEvent): void {
    const isArrow = event.key.startsWith('Arrow');
    // Shift with an arrow extends a selection; with the other keys it turns them sideways.
    if (event.altKey || (isArrow && event.shiftKey)) return;
    const direction = /Left|Right/.test(event.key) || event.shiftKey ? 'x' : 'y';
    const { position, unit, block } = this._axis(direction);
    const moves: Record<string, number> = {
      ArrowUp: -unit,
      ArrowLeft: -unit,
      ArrowDown: unit,
      ArrowRight: unit,
      PageUp: -block,
      PageDown: block,
      Home: -Infinity,
      End: Infinity,
    };
    if (!Object.hasOwn(moves, event.key)) return;
    event.preventDefault();
    event.stopPropagation();
    this._moveTo(direction, position + moves[event.key]);
  }

  private _onWheel(event: WheelEvent): void {
    const { wheel } = this._content.options();
    if (wheel === 'off' || event.ctrlKey || event.metaKey) return;
    const delta = Math.abs(event.deltaX) > Math.abs(event.deltaY) ? event.deltaX : event.deltaY;
    const direction = event.shiftKey || delta !== event.deltaY ? 'x' : 'y';
    const { position, end, unit, block } = this._axis(direction);
    // At its edge the pane leaves the wheel to the notebook.
    if (delta === 0 || (delta < 0 ? position < 1 : position > end - 1)) return;
    event.preventDefault();
    event.stopPropagation();
    const distance = (delta / NOTCH[event.deltaMode]) * (wheel === 'blocks' ? block : UNITS_PER_NOTCH * unit);
    this._moveTo(direction, position + Math.sign(distance) * Math.max(1, Math.abs(distance)));
  }
}
