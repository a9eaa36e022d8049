import type { ExamplesPayload } from '../../../kernel/src/protocol/controls.ts';
import { button, element } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';
import { ControlView } from './control-view.ts';
import { presetPlays } from './preset-plays.ts';

export class ExamplesView extends ControlView<ExamplesPayload> {
  private readonly _menu = element('select', { class: 'lahar-Menu' });
  private readonly _loadButton = button('Load', () => this._load());
  private _shown = '';

  constructor(link: OutputLink, payload: ExamplesPayload) {
    super(link, payload);
    this._menu.addEventListener('change', () => this.payload.loadButton || this._load());
    this.node.append(this.label, this._menu, this._loadButton, this.resetButton, this.error);
  }

  protected render(): void {
    const { label, titles, chosen, changed, loadButton } = this.payload;
    this._menu.setAttribute('aria-label', label);
    this._loadButton.hidden = !loadButton;
    // With a Load button, a title that is picked and not yet loaded must stay picked.
    const shown = JSON.stringify([titles, chosen, changed]);
    if (this.isAhead || (loadButton && shown === this._shown)) return;
    // No title is then picked, so that the changed one can be loaded again.
    const isBlank = (chosen === null || changed) && !loadButton;
    const caption = changed ? `${chosen} (changed)` : 'Choose…';
    const prompt = isBlank ? [element('option', { value: '', hidden: true }, caption)] : [];
    if (shown !== this._shown) {
      this._menu.replaceChildren(
        ...prompt,
        ...titles.map((title) => element('option', { value: title }, title)),
      );
    }
    this._shown = shown;
    this._menu.value = isBlank ? '' : (chosen ?? titles[0]);
  }

  protected override async reset(): Promise<boolean> {
    const players = presetPlays(this.link.connection);
    const pauses = [...players].map((player) => player.pause());
    players.clear();
    await Promise.all(pauses);
    return super.reset();
  }

  private _load(): void {
    void this.move(this._menu.value, true);
  }
}
