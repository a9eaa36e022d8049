/** West, south, east and north, in the units of a map's plane. */
export type Box = readonly [number, number, number, number];

export const MERCATOR_RADIUS = 6378137;

/** The flat surface on which all the layers of a map are drawn. */
export interface MapPlane {
  /** Changes whenever the same place would get other coordinates. */
  readonly key: string;
  /** Web Mercator, on which base map tiles fit. */
  readonly isMercator: boolean;
  /** For another plane that is measured in a unit of length. */
  readonly metresPerUnit?: number;
}

/** Shapes laid out as `Shapes` are. Points are measured from `origin`, so that single precision is enough. */
export interface MapGeometry {
  readonly origin: readonly [number, number];
  readonly xy: Float32Array;
  readonly partOffsets: Int32Array;
  readonly partKinds: Uint8Array;
  readonly ringOffsets: Int32Array;
  readonly pointOffsets: Int32Array;
}

export const PartKind = { point: 1, line: 2, polygon: 3 } as const;

/** A shade is a place in a layer's palette of 256 colours. */
export const Shade = { hidden: 0, missing: 1, first: 2, last: 255 } as const;

export interface Legend {
  readonly title: string;
  readonly note?: string;
  /** Labels along a colour ramp, from 0 to 1. */
  readonly ticks?: readonly { readonly at: number; readonly text: string }[];
  /** The ramp's colours, evenly spaced, as `#rrggbb`. */
  readonly ramp?: readonly string[];
  readonly swatches: readonly { readonly colour: string; readonly text: string }[];
}

/** Whether the whole layer is one colour, so that its swatch can stand beside its title. */
export function isOneColour({ ramp, swatches }: Legend): boolean {
  return !ramp && swatches.length === 1 && swatches[0].text === '';
}

interface LayerBase {
  readonly legend: Legend;
  /** Red, green, blue and alpha for each shade. */
  readonly palette: Uint8Array;
  /** One for each shape, or for each cell from the north-west. */
  readonly shades: Uint8Array;
  readonly opacity: number;
  /** Whether a closer view would be drawn in more detail. */
  readonly refines: boolean;
}

export interface ShapesLayer extends LayerBase {
  readonly kind: 'shapes';
  /** Names the geometry, which is sent only to a widget that does not have it. */
  readonly key: string;
  readonly geometry?: MapGeometry;
  /** The width of a point or a line, in pixels. */
  readonly size?: number;
}

export interface CellsLayer extends LayerBase {
  readonly kind: 'cells';
  readonly box: Box;
  readonly columns: number;
  readonly rows: number;
}

export type MapLayer = ShapesLayer | CellsLayer;

export interface MapPayload {
  readonly title?: string;
  readonly height: number;
  readonly plane: MapPlane;
  /** Absent if there is nothing to draw. */
  readonly bounds?: Box;
  /** From the bottom up. */
  readonly layers: readonly MapLayer[];
  /** What a notebook stores in place of the layers. */
  readonly picture?: { readonly png: Uint8Array; readonly box: Box; readonly legends: readonly Legend[] };
  /** In a table's Map tab: what it can be coloured by, and what it is. */
  readonly attributes?: readonly string[];
  readonly colouredBy?: string;
}

/** A part of the plane and its size on screen. */
export interface MapWindow {
  readonly box: Box;
  readonly width: number;
  readonly height: number;
}

/** Asks for a `MapPayload` with geometry: of the whole map, or in the detail that suits a window. */
export interface FrameRequest {
  readonly window?: MapWindow;
  /** The keys of the geometry that need not be sent. */
  readonly have: readonly string[];
}

/** Asks for an `Inspection` of a place. */
export interface InspectRequest {
  readonly x: number;
  readonly y: number;
  /** Units of the plane in one pixel. */
  readonly pixel: number;
  /** The layers that are switched off. */
  readonly hidden: readonly number[];
}

export interface Finding {
  readonly title: string;
  readonly values: readonly (readonly [name: string, text: string])[];
  readonly outline?: MapGeometry;
}

export interface Inspection {
  readonly position: string;
  /** From the top layer down. */
  readonly findings: readonly Finding[];
}

export const DEFAULT_POINT_SIZE = 8;
export const DEFAULT_LINE_SIZE = 1.5;

export function boxesMeet(a: Box, b: Box): boolean {
  return a[0] <= b[2] && b[0] <= a[2] && a[1] <= b[3] && b[1] <= a[3];
}

/** The centre, and the units in a pixel, at which a box fills a view with a small margin. */
export function fitting(
  [west, south, east, north]: Box,
  width: number,
  height: number,
): { x: number; y: number; pixel: number } {
  const pixel = Math.max((east - west) / width, (north - south) / height) * 1.08;
  return { x: (west + east) / 2, y: (south + north) / 2, pixel: pixel || 1 };
}
