import type { Engine } from '../../engine/engine.ts';
import type { Coverage } from '../../geo/coverage.ts';
import { LaharError } from '../../protocol/errors.ts';
import type { Box, Finding, Inspection, InspectRequest, MapPayload, MapWindow } from '../../protocol/map.ts';
import { settle } from '../../protocol/pending.ts';
import { PALETTE } from '../../protocol/plot.ts';
import { constant } from '../../types/build.ts';
import { asRelation } from '../../types/relation.ts';
import { attributeNamed } from '../plot/channels.ts';
import { loadCoverage } from './coverage-layer.ts';
import { type LayerSpec, type LoadedLayer, Memo, type PlacedLayer } from './layer.ts';
import { RAMPS } from './palettes.ts';
import { Plane, unionOfBoxes } from './plane.ts';
import { loadShapes } from './shapes-layer.ts';

export interface MapSpec {
  readonly layers: readonly LayerSpec[];
  readonly title?: string;
  readonly height: number;
}

/** What a map keeps from one refresh to the next. */
export interface MapState {
  map: { readonly memo: Memo; key?: string; scene?: Scene };
}

const MOST_PIXELS = 8192;
/** Half the width of the view of a lone point, in metres or in other units. */
const AROUND_A_POINT = { mercator: 500, other: 1 };

function numbersIn(value: unknown, count?: number): number[] {
  const isValid =
    Array.isArray(value) && value.every(Number.isFinite) && value.length === (count ?? value.length);
  if (!isValid) throw new LaharError('usage', 'The map was sent a request that it does not understand.');
  return value as number[];
}

function windowIn(given: Partial<MapWindow> | undefined): MapWindow | undefined {
  if (!given) return undefined;
  const box = numbersIn(given.box, 4) as unknown as Box;
  const [width] = numbersIn([given.width]).map((pixels) => Math.max(1, Math.min(MOST_PIXELS, pixels)));
  const height = (width * (box[3] - box[1])) / (box[2] - box[0]);
  return box[2] > box[0] && height > 0 && height <= MOST_PIXELS ? { box, width, height } : undefined;
}

/** A coverage of features is drawn as those features. */
async function asFeatures(spec: LayerSpec, engine: Engine): Promise<LayerSpec | undefined> {
  const coverage = (await engine.evaluate(spec.source)) as Coverage | null;
  if (coverage?.kind !== 'features') return undefined;
  const source = constant({ kind: 'relation', row: coverage.table.type }, coverage.table, {
    key: spec.source.key,
  });
  return { ...spec, source, by: spec.by && attributeNamed(asRelation(source).row, spec.by.name) };
}

/** The layers of a map on their common plane, for one refresh. */
export class Scene {
  readonly spec: MapSpec;
  readonly layers: readonly PlacedLayer[];
  private readonly plane: Plane;
  /** The CRS in which positions are shown. */
  private readonly crs: string | null;

  private constructor(spec: MapSpec, loaded: readonly LoadedLayer[]) {
    this.spec = spec;
    this.plane = new Plane(loaded);
    this.crs = loaded.findLast(({ probes }) => probes.length > 0)?.crs ?? null;
    this.layers = loaded.map((layer) => layer.onPlane(this.plane));
  }

  static async load(spec: MapSpec, engine: Engine, state: Partial<MapState>): Promise<Scene> {
    const { memo } = (state.map ??= { memo: new Memo() });
    memo.age();
    const ramp = spec.layers.length > 1 ? RAMPS.blues : RAMPS.viridis;
    // A layer below one that is coloured is only its background.
    const isBackground = (index: number): boolean => spec.layers.slice(index + 1).some(({ by }) => by);
    const loaded: LoadedLayer[] = [];
    for (const [index, layer] of spec.layers.entries()) {
      const features = layer.source.type.kind === 'coverage' ? await asFeatures(layer, engine) : layer;
      const colour = isBackground(index) ? '#8a93a0' : PALETTE[index % PALETTE.length];
      loaded.push(
        await settle(() =>
          features ? loadShapes(features, engine, memo, colour) : loadCoverage(layer, engine, memo, ramp),
        ),
      );
    }
    const scene = await settle(() => new Scene(spec, loaded));
    memo.sweep();
    return scene;
  }

  frame(window: MapWindow | undefined, wanted: (key: string) => boolean): MapPayload {
    const { title, height } = this.spec;
    const plane = this.plane.description;
    let bounds = unionOfBoxes(this.layers.map((layer) => layer.bounds));
    if (bounds && bounds[0] === bounds[2] && bounds[1] === bounds[3]) {
      const reach = plane.isMercator || plane.metresPerUnit ? AROUND_A_POINT.mercator : AROUND_A_POINT.other;
      bounds = [bounds[0] - reach, bounds[1] - reach, bounds[2] + reach, bounds[3] + reach];
    }
    return { title, height, plane, bounds, layers: this.layers.map((layer) => layer.frame(window, wanted)) };
  }

  /** Answers a widget's `frame` or `inspect`. */
  answer(name: unknown, body: unknown): MapPayload | Promise<Inspection> {
    const { window, have, x, y, pixel, hidden } = (body ?? {}) as Record<string, unknown>;
    if (name !== 'inspect') {
      return this.frame(windowIn(window as MapWindow), (key) => !(Array.isArray(have) && have.includes(key)));
    }
    const place = numbersIn([x, y, pixel]);
    return this.inspect({ x: place[0], y: place[1], pixel: place[2], hidden: numbersIn(hidden) });
  }

  private async inspect(request: InspectRequest): Promise<Inspection> {
    const findings: Finding[] = [];
    for (const [index, layer] of this.layers.entries()) {
      const finding = request.hidden.includes(index) ? undefined : await layer.inspect(request);
      if (finding) findings.unshift(finding);
    }
    return { position: this.plane.positionText(request.x, request.y, this.crs), findings };
  }
}
