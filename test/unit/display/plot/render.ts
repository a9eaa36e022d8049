import { DISPLAY_FUNCTIONS } from '../../../../kernel/src/display/index.ts';
import { functionView } from '../../../../kernel/src/display/plot/default-view.ts';
import type { Rendering, View } from '../../../../kernel/src/display/view.ts';
import { NodeWorkspace } from '../../../../kernel/src/hosts/node/workspace.ts';
import type { PlotPayload } from '../../../../kernel/src/protocol/plot.ts';
import { relationExpr } from '../../../../kernel/src/types/build.ts';
import type { Expr } from '../../../../kernel/src/types/expr.ts';
import { environmentOf, graphOf, NOTEBOOKS } from '../../../support/evaluate.ts';

export interface Scene {
  readonly directory?: string;
  readonly lets?: Readonly<Record<string, string>>;
  /** A pipeline whose end is called `rows`. */
  readonly rows?: string;
  /** What an output keeps between its frames. */
  readonly state?: object;
}

/** Renders an expression that is a plot, a label or a function. */
export function render<Payload = PlotPayload>(
  source: string,
  scene: Scene = {},
): Promise<Rendering<Payload>> {
  const { directory = NOTEBOOKS, state = {} } = scene;
  const workspace = new NodeWorkspace({ directory, threads: 1, functions: DISPLAY_FUNCTIONS });
  return workspace.retrying(async () => {
    const lets: Record<string, string | Expr> = { ...scene.lets };
    if (scene.rows) {
      const graph = graphOf(scene.rows, environmentOf(workspace, { lets }));
      lets.rows = relationExpr(graph.relation(graph.ends()[0]));
    }
    const shown = environmentOf(workspace, { lets: { ...lets, shown: source } }).binding('shown') as Expr;
    const view = (shown.op === 'view' ? shown.view : functionView(shown)) as View<Payload>;
    return view.render({ engine: workspace.engine, state, warn: () => undefined });
  });
}

export async function plotOf(source: string, scene?: Scene): Promise<PlotPayload> {
  return (await render(source, scene)).payload;
}

/** What an output of a test notebook would draw. */
export function payloadOf<Payload = PlotPayload>(output: { readonly payload: unknown }): Payload {
  return output.payload as Payload;
}
