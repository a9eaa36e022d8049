import type { CallEdit } from '../../../kernel/src/protocol/messages.ts';
import type { PageCell } from '../../../kernel/src/protocol/page.ts';
import { rewriteCalls } from '../../../kernel/src/syntax/rewrite.ts';

/** The text of each cell, by id. */
type Texts = ReadonlyMap<string, string>;

const MOST_STEPS = 200;

/** The code of a page's cells as its controls rewrite it, with undo and redo. */
export class CodeHistory {
  private readonly _show: (cell: string, text: string) => void;
  private readonly _restore: (cell: string, text: string) => void;
  private _texts: Texts;
  private _past: Texts[] = [];
  private _future: Texts[] = [];
  private _isInStep = false;

  /** `show` hears of every new text, and `restore` of those that the session has yet to learn. */
  constructor(
    cells: readonly PageCell[],
    show: (cell: string, text: string) => void,
    restore: (cell: string, text: string) => void,
  ) {
    this._texts = new Map(cells.map(({ id, code }) => [id, code]));
    this._show = show;
    this._restore = restore;
  }

  /** Writes that come together, as a preset's do, are one step. */
  write(cell: string, calls: readonly CallEdit[]): void {
    const before = this._texts.get(cell) ?? '';
    const { text } = rewriteCalls(before, calls);
    if (text === before) return;
    if (!this._isInStep) {
      this._past = [...this._past.slice(1 - MOST_STEPS), this._texts];
      this._future = [];
      this._isInStep = true;
      queueMicrotask(() => (this._isInStep = false));
    }
    this._texts = new Map(this._texts).set(cell, text);
    this._show(cell, text);
  }

  /** Ctrl+Z and Ctrl+Shift+Z on a control. A box that is being typed in keeps them for its own text. */
  handleKey(event: KeyboardEvent): void {
    const isOnControl = (event.target as Element).matches(
      ':is(.lahar-Control, .lahar-Plot) :not(.lahar-mod-typing, textarea)',
    );
    if (!isOnControl || !(event.ctrlKey || event.metaKey) || event.key.toLowerCase() !== 'z') return;
    event.preventDefault();
    if (event.shiftKey) this._step(this._future, this._past);
    else this._step(this._past, this._future);
  }

  private _step(from: Texts[], to: Texts[]): void {
    const texts = from.pop();
    if (!texts) return;
    to.push(this._texts);
    for (const [cell, text] of texts) {
      if (text === this._texts.get(cell)) continue;
      this._show(cell, text);
      this._restore(cell, text);
    }
    this._texts = texts;
  }
}
