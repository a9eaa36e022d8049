import type { MapPayload } from '../../protocol/map.ts';
import type { Expr } from '../../types/expr.ts';
import type { Rendering, RenderContext, View } from '../view.ts';
import type { MapSpec, MapState } from './scene.ts';

export const DEFAULT_MAP_HEIGHT = 440;

export class MapView implements View<MapPayload, MapState> {
  readonly kind = 'map';
  readonly spec: MapSpec;

  constructor(spec: MapSpec) {
    this.spec = spec;
  }

  async render(context: RenderContext<MapState>): Promise<Rendering<MapPayload>> {
    return (await import('./rendering.ts')).renderMap(this.spec, context);
  }
}

/** How a coverage shows when it stands alone. */
export function coverageView(source: Expr, name?: string): View {
  return new MapView({
    layers: [{ name: name ?? '', source, style: {} }],
    height: DEFAULT_MAP_HEIGHT,
  }) as View;
}
