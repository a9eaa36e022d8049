import { button, element, messageOf, setText } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';

/** One kind of control. Drags, keys and typed entries all reach the kernel through `move`. */
export abstract class ControlView<Payload extends { readonly label: string }> {
  /** A fieldset, so that one attribute disables it all while there is no kernel. */
  readonly node = element('fieldset', { class: 'lahar-Control' });
  /** The kernel's latest word. */
  protected payload: Payload;
  protected readonly link: OutputLink;
  protected readonly label = element('span', { class: 'lahar-Control-label' });
  protected readonly error = element('div', { class: 'lahar-Control-error', role: 'alert' });
  protected readonly resetButton = button('Reset', () => void this.reset(), {
    class: 'lahar-Button lahar-mod-quiet',
    title: 'Return to the value that the cell was last run with',
  });

  private _unanswered = 0;

  constructor(link: OutputLink, payload: Payload) {
    this.link = link;
    this.payload = payload;
  }

  update(payload: Payload): void {
    this.payload = payload;
    setText(this.label, payload.label);
    this.render();
  }

  liveChanged(): void {
    this.node.disabled = !this.link.live;
  }

  start(): void {}

  dispose(): void {}

  /** Shows `payload`. While `isAhead`, it must leave what the user has set alone. */
  protected abstract render(): void;

  /** Whether the kernel has yet to answer a move, so that `payload` is older than what is on screen. */
  protected get isAhead(): boolean {
    return this._unanswered > 0;
  }

  /** Resolves when the dependent outputs are drawn, with whether the kernel took the value. */
  protected move(value: unknown, commit: boolean): Promise<boolean> {
    return this._await(this.link.connection.move(this.link.output, value, commit));
  }

  protected reset(): Promise<boolean> {
    return this._await(this.link.connection.reset(this.link.output));
  }

  protected showError(message = ''): void {
    setText(this.error, message);
  }

  private async _await(answer: Promise<void>): Promise<boolean> {
    this._unanswered++;
    const failure = await answer.then(() => undefined, messageOf);
    this._unanswered--;
    if (this.link.live) this.showError(failure);
    if (!this.isAhead) this.render();
    return failure === undefined;
  }
}
