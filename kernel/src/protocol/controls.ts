/** What the control widgets draw, and what they send back. */

interface Labelled {
  readonly label: string;
}

/** `min` is at the left or bottom, and may be the larger. */
export interface NumberRange {
  readonly min: number;
  readonly max: number;
  /** Positive, unless the limits are equal. */
  readonly step: number;
}

/** A move is a number. */
export interface SliderPayload extends Labelled {
  readonly control: 'slider';
  readonly value: number | null;
  /** Null while a limit is undefined. */
  readonly range: NumberRange | null;
  readonly ticks: readonly number[];
  readonly vertical: boolean;
  readonly box: boolean;
}

export const LOOP_STYLES = ['once', 'loop', 'back-and-forth'] as const;
export type LoopStyle = (typeof LOOP_STYLES)[number];

export const ANIMATOR_PARTS = [
  'start',
  'pause',
  'stop',
  'previous',
  'next',
  'scrubber',
  'speed',
  'loop',
  'reset',
] as const;
export type AnimatorPart = (typeof ANIMATOR_PARTS)[number];

export const SHORTEST_FRAME_MS = 5;

/** A move is a number, or null for "stopped and undefined". */
export interface AnimatorPayload extends Labelled {
  readonly control: 'animator';
  readonly value: number | null;
  /** Null while a limit is undefined. `max` is infinite for an animator that only counts. */
  readonly range: NumberRange | null;
  readonly loop: LoopStyle;
  readonly frameMs: number;
  readonly parts: readonly AnimatorPart[];
  readonly captions: Readonly<Partial<Record<AnimatorPart, string>>>;
  readonly vertical: boolean;
  readonly undefinedWhenStopped: boolean;
}

export interface DataColumn {
  readonly name: string;
  readonly isText: boolean;
}

/** Cells as typed; an empty one is `''`. */
export interface TableContent {
  readonly columns: readonly DataColumn[];
  readonly rows: readonly (readonly string[])[];
}

/** A move is a `TableContent`, or `{text}` to load. */
export interface DataTablePayload extends Labelled, TableContent {
  readonly control: 'data_table';
  readonly fixedRows: number | null;
  readonly titles: boolean;
  readonly rowNumbers: boolean;
}

/** A move is the formula's text. */
export interface FormulaPayload extends Labelled {
  readonly control: 'expression_input';
  readonly text: string;
}

/** A move is a title. */
export interface ExamplesPayload extends Labelled {
  readonly control: 'examples';
  readonly titles: readonly string[];
  readonly chosen: string | null;
  /** Whether something that the chosen preset set has since been set otherwise. */
  readonly changed?: boolean;
  readonly loadButton: boolean;
}

/** A move is a boolean. */
export interface CheckboxPayload extends Labelled {
  readonly control: 'checkbox';
  readonly value: boolean;
}

/** A move is one of the options. */
export interface DropdownPayload extends Labelled {
  readonly control: 'dropdown';
  readonly options: readonly string[];
  /** Null while there are no options. */
  readonly chosen: string | null;
}

export type ControlPayload =
  | SliderPayload
  | AnimatorPayload
  | DataTablePayload
  | FormulaPayload
  | ExamplesPayload
  | CheckboxPayload
  | DropdownPayload;
