export const LABEL_POSITIONS = [
  'top-left',
  'top-center',
  'top-right',
  'center-left',
  'center',
  'center-right',
  'bottom-left',
  'bottom-center',
  'bottom-right',
] as const;

export type LabelPosition = (typeof LABEL_POSITIONS)[number];

export interface LabelStyle {
  /** Where it sits in the plot; with a point, where that point lies on the label. */
  readonly position: LabelPosition;
  /** Pixels from the edge or the point. */
  readonly offset: number;
  /** Whether it is kept inside the plot. */
  readonly clamp: boolean;
  readonly justify: 'left' | 'center' | 'right';
  readonly family?: string;
  /** In pixels. */
  readonly size?: number;
  readonly bold: boolean;
  readonly italic: boolean;
  readonly colour?: string;
  readonly background?: string;
  /** The frame's width in pixels. */
  readonly frame: number;
  readonly frameColour?: string;
}

export interface LabelPayload extends LabelStyle {
  readonly text: string;
  /** A coordinate of its point. While either is NaN the label is hidden. */
  readonly x?: number;
  readonly y?: number;
}

export interface Size {
  readonly width: number;
  readonly height: number;
}

export const LABEL_LINE_HEIGHT = 1.35;

/** The room between the text and its frame or the edge of its background, in pixels. */
export function labelPadding({ frame, background }: LabelStyle): Size {
  return frame > 0 || background !== undefined ? { width: 6, height: 3 } : { width: 0, height: 0 };
}

/** Along one direction, the place `at` pixels into the plotting area lies a fraction `side` across the label. */
export interface Anchor {
  readonly at: number;
  readonly side: number;
  /** The length of the plotting area, if the label must stay inside it. */
  readonly within?: number;
}

/** Across and down. `point` is the label's point in pixels from the area's top left. Undefined if it is hidden. */
export function anchorLabel(
  { position, offset, clamp }: LabelStyle,
  area: Size,
  point: { readonly x?: number; readonly y?: number },
): readonly [Anchor, Anchor] | undefined {
  if ([point.x, point.y].some((at) => at !== undefined && !Number.isFinite(at))) return undefined;
  const anchor = (side: number, room: number, at = side * room): Anchor => ({
    at: at + (1 - 2 * side) * offset,
    side,
    within: clamp ? room : undefined,
  });
  const index = Math.max(0, LABEL_POSITIONS.indexOf(position));
  return [
    anchor((index % 3) / 2, area.width, point.x),
    anchor(Math.floor(index / 3) / 2, area.height, point.y),
  ];
}

/** Where a label of some length starts. One that cannot fit sticks out to the right and the bottom. */
export function labelStart({ at, side, within }: Anchor, length: number): number {
  const start = at - side * length;
  return within === undefined ? start : Math.max(0, Math.min(start, within - length));
}
