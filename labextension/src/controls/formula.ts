import type { FormulaPayload } from '../../../kernel/src/protocol/controls.ts';
import type { OutputLink } from '../core/output-widget.ts';
import { ControlView } from './control-view.ts';
import { TextBox } from './text-box.ts';

/** The box of `expression_input`. A formula that the kernel refuses stays in it, beside the reason. */
export class FormulaView extends ControlView<FormulaPayload> {
  private readonly _box = new TextBox(
    (text) => void this.move(text, true).then((wasTaken) => this._box.settle(text, wasTaken)),
    () => this.showError(),
  );

  constructor(link: OutputLink, payload: FormulaPayload) {
    super(link, payload);
    this.resetButton.addEventListener('click', () => this._box.revert());
    this.node.append(this.label, this._box.node, this.resetButton, this.error);
  }

  protected render(): void {
    const { label, text } = this.payload;
    this._box.node.setAttribute('aria-label', label);
    this._box.setText(text);
    if (!this._box.isEdited) this.showError();
  }

  /** The outputs, and any verdict on them, are not those of the text in the box. */
  protected override showError(message = ''): void {
    super.showError(message && `${message}\nStill in use: ${this.payload.text}`);
  }
}
