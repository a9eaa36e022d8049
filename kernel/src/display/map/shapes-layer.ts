import { type Table, tableRows } from '../../columns/column.ts';
import type { Engine } from '../../engine/engine.ts';
import {
  type Finding,
  type InspectRequest,
  type Legend,
  type MapLayer,
  type MapWindow,
  Shade,
} from '../../protocol/map.ts';
import { member } from '../../types/build.ts';
import { digest } from '../../types/hash.ts';
import { asRelation, type Relation } from '../../types/relation.ts';
import { geometryPath, isNumeric } from '../../types/types.ts';
import type { Shapes } from '../../types/values.ts';
import { counted, countText } from '../../protocol/counts.ts';
import { projected } from '../plot/channels.ts';
import { readCategories, readNumbers } from '../plot/columns.ts';
import { type Bins, binShapes, commonestOf, countsOf, meansOf } from './aggregate.ts';
import { plainAttributes } from './attributes.ts';
import { type Colouring, colouringOf, type Measure, plainColouring, withMissing } from './colouring.ts';
import {
  briefText,
  type LayerSpec,
  layerTitle,
  type LoadedLayer,
  type Memo,
  type PlacedLayer,
} from './layer.ts';
import { RAMPS } from './palettes.ts';
import { PlacedShapes, shapesOfTable, whereaboutsOf } from './placed-shapes.ts';
import { overlapOf, type Whereabouts } from './plane.ts';

/** With more shapes than this in view, they are gathered into cells. */
const MOST_SHAPES = 250_000;
/** With more points than this in view, outlines are thinned to what a screen can show. */
const MOST_POINTS = 2_000_000;
const CELL_PIXELS = 3;
const OVERVIEW_PIXELS = 720;
const MOST_TOOLTIP_VALUES = 16;
const REACH_PIXELS = 5;

function measureOf(table: Table): Measure {
  if (isNumeric(table.type.members[0].type)) return { values: readNumbers(table, 0) };
  const { codes, names } = readCategories(table, 0);
  return { values: codes, names };
}

/** All that a layer draws from. */
interface Content {
  readonly spec: LayerSpec;
  readonly relation: Relation;
  readonly engine: Engine;
  readonly memo: Memo;
  /** Names the shapes on their plane. */
  readonly key: string;
  readonly placed: PlacedShapes;
  readonly measure: Measure | undefined;
  readonly plainColour: string;
}

/** The shapes in view, and how they are drawn. It does not depend on their colours. */
type Selection = { readonly shapes: Int32Array; readonly tolerance: number; readonly bins?: Bins };

class ShapesLayer implements PlacedLayer {
  readonly bounds: PlacedLayer['bounds'];
  readonly summary: string;
  private readonly content: Content;
  private readonly colouring: Colouring;
  private readonly overview: Selection;
  private attributes: Table | undefined;

  constructor(content: Content) {
    const { spec, placed, measure, memo, key } = content;
    this.content = content;
    this.bounds = placed.bounds;
    this.summary = layerTitle(
      spec.name,
      `${counted(placed.count, 'shape')}${spec.by ? `, coloured by ${spec.by.name}` : ''}`,
    );
    this.colouring = measure
      ? colouringOf(measure, spec.style, RAMPS.heat)
      : plainColouring(spec.style.fill ?? content.plainColour);
    this.overview = memo.get(`overview ${key}`) ?? memo.set(`overview ${key}`, this.select(undefined));
  }

  frame(window: MapWindow | undefined, wanted: (key: string) => boolean): MapLayer {
    const { spec, placed, measure } = this.content;
    const refines = this.overview.bins !== undefined || this.overview.tolerance > 0;
    const isWhole = !window || !refines;
    const { shapes, tolerance, bins } = isWhole ? this.overview : this.select(window);
    const common = { opacity: spec.style.opacity ?? 1, refines };
    if (bins)
      return {
        kind: 'cells',
        box: bins.box,
        columns: bins.columns,
        rows: bins.rows,
        ...common,
        ...this.gathered(bins),
      };
    const key = isWhole ? this.content.key : digest(JSON.stringify([this.content.key, window]));
    const values = new Float64Array(shapes.length);
    if (measure) for (let i = 0; i < shapes.length; i++) values[i] = measure.values[shapes[i]];
    const shades = this.colouring.shades(values, Shade.missing);
    const geometry = wanted(key) ? placed.geometry(shapes, tolerance) : undefined;
    const legend = this.legend(this.colouring, shades);
    return {
      kind: 'shapes',
      key,
      geometry,
      shades,
      palette: this.colouring.palette,
      size: spec.style.size,
      legend,
      ...common,
    };
  }

  async inspect({ x, y, pixel }: InspectRequest): Promise<Finding | undefined> {
    const { spec, placed } = this.content;
    const index = placed.shapeAt(x, y, Math.max(REACH_PIXELS, (spec.style.size ?? 0) / 2) * pixel);
    if (index === undefined) return undefined;
    const { shown, table } = await this.tooltips();
    const [row] = tableRows(table, index, index + 1);
    const values = shown.map(({ name, value }, at) => [name, briefText(value.type, row[at])] as const);
    return { title: spec.name, values, outline: placed.geometry(Int32Array.of(index), pixel / 2) };
  }

  async tooltips(): Promise<{ shown: ReturnType<typeof plainAttributes>; table: Table }> {
    const { spec, relation, engine } = this.content;
    const by = spec.by?.value && { name: spec.by.name, value: spec.by.value };
    const others = plainAttributes(relation.row).filter(({ name }) => name !== by?.name);
    const shown = (by ? [by, ...others] : others).slice(0, MOST_TOOLTIP_VALUES);
    this.attributes ??= await engine.collect(projected(relation, shown));
    return { shown, table: this.attributes };
  }

  private select(window: MapWindow | undefined): Selection {
    const { placed } = this.content;
    const { bounds } = placed;
    if (!bounds) return { shapes: new Int32Array(0), tolerance: 0 };
    const box = window?.box ?? bounds;
    const pixel = window
      ? (box[2] - box[0]) / window.width
      : Math.max(box[2] - box[0], box[3] - box[1]) / OVERVIEW_PIXELS || 1;
    const shapes = placed.within(box);
    if (shapes.length <= MOST_SHAPES)
      return { shapes, tolerance: placed.pointsIn(shapes) > MOST_POINTS ? pixel : 0 };
    return {
      shapes,
      tolerance: 0,
      bins: binShapes(placed, shapes, overlapOf(box, bounds) ?? box, pixel * CELL_PIXELS),
    };
  }

  private gathered(bins: Bins): Pick<MapLayer, 'shades' | 'palette' | 'legend'> {
    const { measure, spec } = this.content;
    const counts = countsOf(bins);
    const colouring = measure ? this.colouring : colouringOf({ values: counts }, spec.style, RAMPS.heat);
    const shades = measure?.names
      ? commonestOf(bins, colouring.shades(measure.values, Shade.missing))
      : colouring.shades(measure ? meansOf(bins, measure.values) : counts, Shade.missing);
    for (let cell = 0; cell < shades.length; cell++)
      if (Number.isNaN(counts[cell])) shades[cell] = Shade.hidden;
    const statistic = !measure ? 'Number' : measure.names ? 'Commonest' : 'Mean';
    const note = `${statistic} in each cell, of ${countText(bins.shapes.length)} shapes. Zoom in to see them.`;
    return { shades, palette: colouring.palette, legend: { ...this.legend(colouring, shades), note } };
  }

  private legend({ legend }: Colouring, shades: Uint8Array): Legend {
    const { name, by } = this.content.spec;
    return {
      title: layerTitle(name, by?.name),
      ...(shades.includes(Shade.missing) ? withMissing(legend) : legend),
    };
  }
}

/** The shapes are read and placed only when they change, so a slider that moves only the colours costs only those. */
export async function loadShapes(
  spec: LayerSpec,
  engine: Engine,
  memo: Memo,
  plainColour: string,
): Promise<LoadedLayer> {
  const relation = asRelation(spec.source);
  const geometry = projected(relation, [
    {
      value: (geometryPath(relation.row.type) ?? []).reduce(
        (value, index) => member(value, index),
        relation.row,
      ),
    },
  ]);
  const by = spec.by?.value && projected(relation, [{ value: spec.by.value }]);
  const withWhereabouts = (shapes: Shapes): Whereabouts & { shapes: Shapes } => ({
    shapes,
    ...whereaboutsOf(shapes),
  });
  const { shapes, crs, probes } =
    memo.get<ReturnType<typeof withWhereabouts>>(geometry.key) ??
    memo.set(geometry.key, withWhereabouts(shapesOfTable(await engine.collect(geometry))));
  const measure = by && measureOf(await engine.collect(by));
  return {
    crs,
    probes,
    onPlane(plane) {
      const key = digest(`${geometry.key} ${plane.description.key}`);
      const placed = memo.get<PlacedShapes>(key) ?? memo.set(key, new PlacedShapes(shapes, plane));
      return new ShapesLayer({ spec, relation, engine, memo, key, placed, measure, plainColour });
    },
  };
}
