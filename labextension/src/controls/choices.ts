import type { CheckboxPayload, DropdownPayload } from '../../../kernel/src/protocol/controls.ts';
import { element } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';
import { ControlView } from './control-view.ts';

export class CheckboxView extends ControlView<CheckboxPayload> {
  private readonly _box = element('input', { type: 'checkbox' });

  constructor(link: OutputLink, payload: CheckboxPayload) {
    super(link, payload);
    this._box.addEventListener('change', () => void this.move(this._box.checked, true));
    const labelled = element('label', { class: 'lahar-Checkbox' }, this._box, this.label);
    this.node.append(labelled, this.resetButton, this.error);
  }

  protected render(): void {
    const { label, value } = this.payload;
    this._box.setAttribute('aria-label', label || 'Checkbox');
    if (!this.isAhead) this._box.checked = value;
  }
}

export class DropdownView extends ControlView<DropdownPayload> {
  private readonly _menu = element('select', { class: 'lahar-Menu' });
  private _shown = '';

  constructor(link: OutputLink, payload: DropdownPayload) {
    super(link, payload);
    this._menu.addEventListener('change', () => void this.move(this._menu.value, true));
    this.node.append(this.label, this._menu, this.resetButton, this.error);
  }

  protected render(): void {
    const { label, options, chosen } = this.payload;
    this._menu.setAttribute('aria-label', label || 'Options');
    if (this.isAhead) return;
    const shown = JSON.stringify(options);
    if (shown !== this._shown)
      this._menu.replaceChildren(...options.map((value) => element('option', { value }, value)));
    this._shown = shown;
    this._menu.disabled = chosen === null;
    this._menu.value = chosen ?? '';
  }
}
