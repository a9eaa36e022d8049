import { element } from '../core/dom.ts';

/** A one-line box that tells what the user has typed from what the kernel last said. */
export class TextBox {
  readonly node = element('input', {
    type: 'text',
    class: 'lahar-Box',
    spellcheck: 'false',
    autocomplete: 'off',
  });

  private _known = '';

  /** `onEnter` gets the text on Enter, or on leaving the box after a change. `onEscape` follows a revert. */
  constructor(onEnter: (text: string) => void, onEscape: () => void) {
    const { node } = this;
    let entered: string | undefined;
    const enter = (): void => {
      if (!this.isEdited || node.value === entered) return;
      entered = node.value;
      onEnter(entered);
    };
    node.addEventListener('input', () => {
      entered = undefined;
      node.classList.add('lahar-mod-typing');
    });
    node.addEventListener('change', enter);
    node.addEventListener('keydown', (event) => {
      if (event.key === 'Enter' && !event.isComposing) enter();
      if (event.key !== 'Escape' || !this.isEdited) return;
      event.stopPropagation();
      this.revert();
      onEscape();
    });
  }

  get isEdited(): boolean {
    return this.node.classList.contains('lahar-mod-typing');
  }

  /** What the user is typing stays, unless the kernel's text has itself changed. */
  setText(text: string): void {
    if (this.isEdited && text === this._known) return;
    this._known = text;
    if (!this.isEdited || document.activeElement !== this.node) this.revert();
  }

  /** Drops what was typed. */
  revert(): void {
    if (this.node.value !== this._known) this.node.value = this._known;
    this.node.classList.remove('lahar-mod-typing');
    this.node.removeAttribute('aria-invalid');
  }

  /** After the kernel has answered for `text`. */
  settle(text: string, wasTaken: boolean): void {
    if (this.node.value !== text) return;
    if (wasTaken) this.revert();
    else this.node.setAttribute('aria-invalid', 'true');
  }
}
