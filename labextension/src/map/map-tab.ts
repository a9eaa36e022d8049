import { Widget } from '@lumino/widgets';
import { element } from '../core/dom.ts';
import type { OutputLink } from '../core/output-widget.ts';
import { MapPane } from './map-pane.ts';

/** The map of a table's rows, with a menu of the attributes that can colour it. It fills its parent. */
export class MapTab extends Widget {
  private readonly _link: OutputLink;
  private readonly _pane: MapPane;
  private readonly _menu = element('select');
  /** Undefined until the user chooses, and empty for one colour. */
  private _colourBy: string | undefined;

  constructor(link: OutputLink, request: (body: unknown) => Promise<unknown>) {
    super();
    this._link = link;
    this._pane = new MapPane(link, (name, body) => request({ name, body, colourBy: this._colourBy }));
    this._pane.node.append(element('label', { class: 'lahar-Map-menu' }, 'Colour by', this._menu));
    this._menu.addEventListener('change', () => {
      this._colourBy = this._menu.value;
      void this.refresh();
    });
    this.addClass('lahar-MapTab');
    this.node.append(this._pane.node);
  }

  /** Draws the rows as they are now. */
  async refresh(): Promise<void> {
    try {
      await this._pane.show();
    } catch (error) {
      return this._link.report(error);
    }
    const { attributes = [], colouredBy = '' } = this._pane.store.whole ?? {};
    const names = ['', ...attributes];
    if (names.join('\n') !== [...this._menu.options].map((option) => option.value).join('\n')) {
      this._menu.replaceChildren(
        ...names.map((name) => element('option', { value: name }, name || '(nothing)')),
      );
    }
    this._menu.value = colouredBy;
  }

  repaint(): void {
    this._pane.repaint();
  }

  override dispose(): void {
    this._pane.dispose();
    super.dispose();
  }
}
