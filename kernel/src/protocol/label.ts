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

/**
 * The top left corner of a label, in pixels from that of the plotting area. `point` is its point in the same
 * pixels. Undefined if the label is hidden.
 */
export function placeLabel(
  { position, offset, clamp }: LabelStyle,
  size: Size,
  area: Size,
  point: { readonly x?: number; readonly y?: number },
): { readonly left: number; readonly top: number } | undefined {
  const place = (side: number, length: number, room: number, at: number | undefined): number => {
    const start = (at ?? side * room) - side * length + (1 - 2 * side) * offset;
    return clamp ? Math.max(0, Math.min(start, room - length)) : start;
  };
  if ([point.x, point.y].some((at) => at !== undefined && !Number.isFinite(at))) return undefined;
  const index = Math.max(0, LABEL_POSITIONS.indexOf(position));
  return {
    left: place((index % 3) / 2, size.width, area.width, point.x),
    top: place(Math.floor(index / 3) / 2, size.height, area.height, point.y),
  };
}
