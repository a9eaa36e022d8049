import type { NumberRange } from '../../../kernel/src/protocol/controls.ts';
import { lastStop, nearestStop, numberText, valueAtStop } from '../../../kernel/src/protocol/number-range.ts';
import { element, isShortcut, setAttributes } from '../core/dom.ts';

/** A thumb that moves between the stops of a range: a slider's body, and an animator's scrubber. */
export class Track {
  readonly node = element('input', { type: 'range', step: 'any', class: 'lahar-Track' });

  private readonly _onMove: (value: number, commit: boolean) => void;
  private _range: NumberRange | null = null;
  private _value = 0;
  private _isUncommitted = false;

  constructor(onMove: (value: number, commit: boolean) => void) {
    this._onMove = onMove;
    const { node } = this;
    node.addEventListener('input', () =>
      this._goTo(this._range ? nearestStop(node.valueAsNumber, this._range) : 0),
    );
    node.addEventListener('keydown', (event) => this._handleKey(event));
    // A drag that ends where it began fires no `change`.
    for (const type of ['change', 'pointerup', 'pointercancel', 'keyup', 'blur']) {
      node.addEventListener(type, () => this._commit());
    }
  }

  /** Whether the user is in the middle of a drag, or holds a key down. */
  get isHeld(): boolean {
    return this._isUncommitted;
  }

  setRange(range: NumberRange | null, label: string, vertical: boolean): void {
    this._range = range;
    const [low, high] = range ? [Math.min(range.min, range.max), Math.max(range.min, range.max)] : [0, 1];
    const reversed = range !== null && range.min > range.max;
    this.node.disabled = range === null;
    setAttributes(this.node, {
      min: low,
      max: high,
      role: 'slider',
      'aria-label': label,
      'aria-valuemin': low,
      'aria-valuemax': high,
      'aria-orientation': vertical ? 'vertical' : 'horizontal',
      // A vertical range input runs from the top unless it is right-to-left.
      dir: reversed === vertical ? 'ltr' : 'rtl',
    });
  }

  setValue(value: number | null): void {
    this._value = value ?? this._range?.min ?? 0;
    this.node.value = String(this._value);
    setAttributes(this.node, { 'aria-valuenow': value ?? undefined, 'aria-valuetext': numberText(value) });
  }

  private _handleKey(event: KeyboardEvent): void {
    if (!this._range || isShortcut(event)) return;
    const last = lastStop(this._range);
    const page = Math.max(1, Math.round(last / 10));
    const stride = event.shiftKey ? 10 : 1;
    const strides: Partial<Record<string, number>> = {
      ArrowRight: stride,
      ArrowUp: stride,
      ArrowLeft: -stride,
      ArrowDown: -stride,
      PageUp: page,
      PageDown: -page,
      Home: -last,
      End: last,
    };
    const by = strides[event.key];
    if (by === undefined) return;
    event.preventDefault();
    this._goTo(nearestStop(this._value, this._range) + by);
  }

  private _goTo(stop: number): void {
    if (!this._range) return;
    const value = valueAtStop(stop, this._range);
    const hasMoved = value !== this._value;
    this.setValue(value);
    if (!hasMoved) return;
    this._isUncommitted = true;
    this._onMove(value, false);
  }

  private _commit(): void {
    if (!this._isUncommitted) return;
    this._isUncommitted = false;
    this._onMove(this._value, true);
  }
}
