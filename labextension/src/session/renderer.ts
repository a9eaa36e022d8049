import type { IRenderMime } from '@jupyterlab/rendermime';
import { mimeTypeOf, OUTPUT_KINDS, storedOutputOf } from '../../../kernel/src/protocol/mime.ts';
import type { Connection } from '../core/connection.ts';
import { OutputShell } from '../core/output-shell.ts';
import { WIDGETS } from '../core/widgets.ts';

class OutputRenderer extends OutputShell implements IRenderMime.IRenderer {
  async renderModel(model: IRenderMime.IMimeModel): Promise<void> {
    const found = storedOutputOf(model.data);
    if (found) await this.showStored(found.stored);
    else this.report('This output is damaged. Run its cell again.');
  }
}

/** Renderers for Lahar's MIME types. They are safe in untrusted notebooks, since a snapshot is only ever data. */
export function rendererFactories(connection: Connection): IRenderMime.IRendererFactory[] {
  return OUTPUT_KINDS.filter((kind) => WIDGETS[kind]).map((kind) => ({
    safe: true,
    mimeTypes: [mimeTypeOf(kind)],
    defaultRank: 0,
    createRenderer: () => new OutputRenderer(kind, connection),
  }));
}
