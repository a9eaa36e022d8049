import { element } from './dom.ts';
import { OutputWidget } from './output-widget.ts';

/** A number, text, list or struct, as text that follows the controls. */
export class ValueWidget extends OutputWidget<{ readonly text: string }> {
  private readonly _text = this.node.appendChild(element('pre', { class: 'lahar-Value' }));

  draw({ text }: { readonly text: string }): void {
    this._text.textContent = text;
  }
}
