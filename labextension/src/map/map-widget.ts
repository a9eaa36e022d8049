import type { MapPayload } from '../../../kernel/src/protocol/map.ts';
import { element } from '../core/dom.ts';
import { type OutputLink, OutputWidget } from '../core/output-widget.ts';
import { MapPane } from './map-pane.ts';

/** The output of `map_view`. It shows the stored picture until a kernel gives it the layers. */
export class MapWidget extends OutputWidget<MapPayload> {
  private readonly _title = element('div', { class: 'lahar-Map-title' });
  private readonly _pane: MapPane;

  constructor(link: OutputLink) {
    super(link);
    this._pane = new MapPane(link, (name, body) => this.request(name, body));
    this.node.append(this._title, this._pane.node);
  }

  async draw(payload: MapPayload): Promise<void> {
    this._title.textContent = payload.title ?? '';
    this._pane.node.style.height = `${Number(payload.height)}px`;
    const isStored = payload.picture !== undefined;
    const keepsLayers =
      isStored && this.link.live && this._pane.store.whole?.picture === undefined && this._pane.store.whole;
    if (!keepsLayers) await this._pane.show(payload);
    if (isStored) await this._goLive();
  }

  override repaint(): void {
    this._pane.repaint();
  }

  override liveChanged(): void {
    if (this._pane.store.whole?.picture) void this._goLive();
  }

  override dispose(): void {
    this._pane.dispose();
    super.dispose();
  }

  private async _goLive(): Promise<void> {
    if (this.link.live) await this._pane.show().catch((error: unknown) => this.link.report(error));
  }
}
