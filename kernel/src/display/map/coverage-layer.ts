import type { Engine } from '../../engine/engine.ts';
import type { Sampler } from '../../geo/coverage.ts';
import { Route } from '../../geo/route.ts';
import { samplerOf } from '../../geo/samplers.ts';
import { rasterReader } from '../../formats/raster-table.ts';
import { valueText } from '../../library/value-text.ts';
import {
  type Box,
  type Finding,
  type InspectRequest,
  type MapLayer,
  type MapWindow,
  Shade,
} from '../../protocol/map.ts';
import { fileNameOf } from '../../protocol/paths.ts';
import { call, lambda, variable } from '../../types/build.ts';
import { defineOperation } from '../../types/operation.ts';
import { BOOLEAN, isNumeric, type Type } from '../../types/types.ts';
import type { Value } from '../../types/values.ts';
import { extentOf } from '../plot/scale.ts';
import { type SampleField, sampleFields } from './attributes.ts';
import { type Colouring, colouringOf, type Measure, plainColouring } from './colouring.ts';
import {
  briefText,
  type LayerSpec,
  layerTitle,
  type LoadedLayer,
  type Memo,
  type PlacedLayer,
} from './layer.ts';
import { RAMPS } from './palettes.ts';
import { overlapOf, type Plane } from './plane.ts';

type Visit = (sampler: Sampler, poll: () => void) => void;

const OVERVIEW_SAMPLES = 400_000;
const MOST_SAMPLES = 1_500_000;
const PROBES_A_SIDE = 17;

/** Lends a coverage's sampler to a JavaScript function, inside a run that can be interrupted. */
const LEND_SAMPLER = defineOperation({
  id: 'map.lendSampler',
  bind: (_, runtime) => (coverage: Parameters<typeof samplerOf>[0], visit: Visit) => {
    visit(samplerOf(coverage, runtime, rasterReader), () => runtime.poll());
    return true;
  },
});

function fieldOf(sample: Value, { path }: SampleField): Value {
  let value = sample;
  for (const index of path) value = (value as Value[] | null)?.[index] ?? null;
  return value;
}

function probesOf([west, south, east, north]: Float64Array): Float64Array {
  const steps = Array.from(
    { length: west <= east ? PROBES_A_SIDE : 0 },
    (_, step) => step / (PROBES_A_SIDE - 1),
  );
  return Float64Array.from(
    steps.flatMap((u) => steps.flatMap((v) => [west + u * (east - west), south + v * (north - south)])),
  );
}

interface Content {
  readonly spec: LayerSpec;
  readonly plane: Plane;
  readonly bounds: Box | undefined;
  readonly memo: Memo;
  readonly ramp: readonly string[];
  lend(visit: Visit): void;
}

interface Samples {
  readonly box: Box;
  readonly columns: number;
  readonly rows: number;
  readonly values: Float64Array;
}

/** The box round the samples that have a value. A hazard often fills only a corner of its grid. */
function filledPart({ box, columns, rows, values }: Samples): Box | undefined {
  let [left, top, right, bottom] = [columns, rows, 0, 0];
  for (let cell = 0; cell < values.length; cell++) {
    if (Number.isNaN(values[cell])) continue;
    left = Math.min(left, cell % columns);
    right = Math.max(right, (cell % columns) + 1);
    top = Math.min(top, Math.floor(cell / columns));
    bottom = Math.floor(cell / columns) + 1;
  }
  const x = (column: number): number => box[0] + (column / columns) * (box[2] - box[0]);
  const y = (row: number): number => box[3] - (row / rows) * (box[3] - box[1]);
  return right > left ? [x(left), y(bottom), x(right), y(top)] : undefined;
}

/** A coverage as the value at the centre of each pixel. */
class CoverageLayer implements PlacedLayer {
  readonly bounds: Box | undefined;
  readonly summary: string;
  private readonly content: Content;
  private readonly fields: readonly SampleField[];
  private readonly field: SampleField | undefined;
  private readonly codes: Map<string, number>;
  private readonly overview: Samples;
  private readonly colouring: Colouring;
  /** Whether 0 is left clear: in the palest blue, dry land would read as water. */
  private readonly hidesZero: boolean;

  constructor(content: Content) {
    const { spec, bounds, memo, plane } = content;
    this.content = content;
    this.summary = `${spec.name}: a coverage`;
    this.fields = sampleFields((spec.source.type as Type & { kind: 'coverage' }).item);
    this.field = this.fields.find(({ name }) => name === spec.by?.name) ?? this.fields.at(0);
    const key = `${spec.source.key} ${plane.description.key} ${this.field?.name}`;
    const known = memo.get<{ overview: Samples; codes: Map<string, number> }>(key);
    this.codes = known?.codes ?? new Map<string, number>();
    const box = bounds ?? [0, 0, 0, 0];
    this.overview =
      known?.overview ??
      this.sample(box, Math.sqrt(((box[2] - box[0]) * (box[3] - box[1])) / OVERVIEW_SAMPLES));
    memo.set(key, { overview: this.overview, codes: this.codes });
    this.bounds = filledPart(this.overview) ?? bounds;
    const isNumber = this.field && isNumeric(this.field.type);
    const measure: Measure = {
      values: this.overview.values,
      names: isNumber ? undefined : [...this.codes.keys()],
    };
    this.colouring = spec.style.fill
      ? plainColouring(spec.style.fill)
      : colouringOf(measure, spec.style, content.ramp);
    const { fill, ramp = content.ramp, min = 0 } = spec.style;
    this.hidesZero =
      !fill && !measure.names && ramp === RAMPS.blues && min >= 0 && extentOf(measure.values)[0] === 0;
  }

  frame(window: MapWindow | undefined): MapLayer {
    const { spec, bounds } = this.content;
    const seen = window && bounds && overlapOf(window.box, bounds);
    const pixel = window ? (window.box[2] - window.box[0]) / window.width : 0;
    const coarsening = window ? Math.max(1, Math.sqrt((window.width * window.height) / MOST_SAMPLES)) : 1;
    const { values, ...grid } = seen ? this.sample(seen, pixel * coarsening) : this.overview;
    const { palette, legend } = this.colouring;
    const title = this.field?.path.length ? layerTitle(spec.name, this.field.name) : spec.name;
    const shades = this.colouring.shades(values, Shade.hidden);
    if (this.hidesZero) values.forEach((value, cell) => value === 0 && (shades[cell] = Shade.hidden));
    return {
      kind: 'cells',
      ...grid,
      shades,
      palette,
      legend: { title, ...legend, ...(this.hidesZero && { note: '0 is left clear.' }) },
      opacity: spec.style.opacity ?? 0.9,
      refines: true,
    };
  }

  inspect({ x, y }: InspectRequest): Promise<Finding | undefined> {
    let sample: Value = null;
    this.content.lend((sampler) => {
      const place = Float64Array.of(x, y);
      if (new Route(this.content.plane.crs, sampler).enter(place)) sample = sampler.at(place);
    });
    const values = this.fields.map(
      (field) => [field.name, briefText(field.type, fieldOf(sample, field))] as const,
    );
    return Promise.resolve(sample === null ? undefined : { title: this.content.spec.name, values });
  }

  private numberOf(sample: Value): number {
    const { field, codes } = this;
    const value = field ? fieldOf(sample, field) : sample;
    if (typeof value === 'number' || typeof value === 'bigint' || value === null) return Number(value ?? NaN);
    const name = field ? valueText(field.type, value) : '';
    if (!codes.has(name)) codes.set(name, codes.size);
    return codes.get(name) as number;
  }

  private sample(box: Box, pixel: number): Samples {
    const [west, south, east, north] = box;
    const [columns, rows] = [east - west, north - south].map(
      (length) => Math.min(4096, Math.ceil(length / pixel)) || 1,
    );
    const values = new Float64Array(columns * rows).fill(NaN);
    if (!this.content.bounds) return { box, columns, rows, values };
    this.content.lend((sampler, poll) => {
      const route = new Route(this.content.plane.crs, sampler);
      const place = new Float64Array(2);
      for (let row = 0; row < rows; row++) {
        poll();
        for (let column = 0; column < columns; column++) {
          place[0] = west + ((column + 0.5) / columns) * (east - west);
          place[1] = north - ((row + 0.5) / rows) * (north - south);
          if (route.enter(place)) values[row * columns + column] = this.numberOf(sampler.at(place));
        }
      }
    });
    return { box, columns, rows, values };
  }
}

export async function loadCoverage(
  spec: LayerSpec,
  engine: Engine,
  memo: Memo,
  ramp: readonly string[],
): Promise<LoadedLayer> {
  const visitor: Type = { kind: 'view', name: 'visitor' };
  const body = call(LEND_SAMPLER, BOOLEAN, [spec.source, variable(0, visitor)]);
  const lend = await engine.compileFunction(lambda([0], [visitor], 1, body));
  let { name } = spec;
  let crs: string | null = null;
  let probes: Float64Array = new Float64Array(0);
  lend((sampler: Sampler) => {
    name ||= fileNameOf(sampler.label);
    crs = sampler.crs;
    probes = probesOf(sampler.bounds);
  });
  return {
    crs,
    probes,
    onPlane: (plane) =>
      new CoverageLayer({
        spec: { ...spec, name },
        plane,
        bounds: plane.boxAround({ crs, probes }),
        memo,
        ramp,
        lend,
      }),
  };
}
