import type { SliderPayload } from '../../../kernel/src/protocol/controls.ts';
import { numberFault, numberText, parseNumber } from '../../../kernel/src/protocol/number-range.ts';
import { element, setAttributes, setText } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';
import { ControlView } from './control-view.ts';
import { TextBox } from './text-box.ts';
import { Track } from './track.ts';

export class SliderView extends ControlView<SliderPayload> {
  private readonly _ticks = element('div', { class: 'lahar-Ticks', 'aria-hidden': 'true' });
  private readonly _readout = element('span', { class: 'lahar-Readout' });
  private readonly _track = new Track((value, commit) => {
    this._box.revert();
    this._showNumber(value);
    void this.move(value, commit);
  });
  private readonly _box = new TextBox(
    (text) => void this._enter(text),
    () => this.showError(),
  );

  constructor(link: OutputLink, payload: SliderPayload) {
    super(link, payload);
    this._box.node.inputMode = 'decimal';
    const scale = element('div', { class: 'lahar-Scale' }, this._track.node, this._ticks);
    this.node.append(this.label, scale, this._box.node, this._readout, this.resetButton, this.error);
  }

  protected render(): void {
    const { label, value, range, ticks, vertical, box } = this.payload;
    this.node.classList.toggle('lahar-mod-vertical', vertical);
    this._track.setRange(range, label || 'Slider', vertical);
    setAttributes(this._box.node, {
      'aria-label': `${label || 'Slider'}, typed value`,
      disabled: !range,
      hidden: !box,
    });
    this._readout.hidden = box;
    this._ticks.replaceChildren(
      ...ticks.map((tick) => {
        const node = element('span', {}, String(Number(tick.toPrecision(6))));
        const share = range && range.min !== range.max ? (tick - range.min) / (range.max - range.min) : 0;
        node.style.setProperty('--lahar-share', `${100 * share}%`);
        return node;
      }),
    );
    if (this.isAhead || this._track.isHeld) return;
    this._track.setValue(value);
    this._showNumber(value);
  }

  private _showNumber(value: number | null): void {
    this._box.setText(numberText(value));
    setText(this._readout, numberText(value));
  }

  private async _enter(text: string): Promise<void> {
    const value = parseNumber(text);
    if (value === undefined) this.showError(numberFault(text));
    this._box.settle(text, value !== undefined && (await this.move(value, true)));
  }
}
