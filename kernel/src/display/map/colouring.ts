import { type Legend, Shade } from '../../protocol/map.ts';
import { PALETTE } from '../../protocol/plot.ts';
import { byName, heaviest } from '../plot/columns.ts';
import { extentOf, innerExtent, isEmpty, roundNumbers, Scale } from '../plot/scale.ts';
import { tickText } from '../plot/ticks.ts';
import { listPalette, MISSING_COLOUR, rampPalette, RAMPS } from './palettes.ts';

export interface LayerStyle {
  /** One colour for everything, as `#rrggbb`. */
  readonly fill?: string;
  readonly ramp?: readonly string[];
  readonly min?: number;
  readonly max?: number;
  readonly log?: boolean;
  readonly opacity?: number;
  readonly size?: number;
}

/** What is coloured: numbers, or the indexes of `names`. NaN is a missing value. */
export interface Measure {
  readonly values: Float64Array;
  readonly names?: readonly string[];
}

export interface Colouring {
  readonly palette: Uint8Array;
  readonly legend: Omit<Legend, 'title'>;
  /** `missing` is the shade for NaN. */
  shades(values: Float64Array, missing: number): Uint8Array;
}

const STEPS = Shade.last - Shade.first;
const SAMPLE = 4096;
const OUTLIERS = 0.01;
const OTHER_COLOUR = '#6b7280';

/** The range of the values, less a few at either end that would leave all the others one colour. */
function usualExtent(
  values: Float64Array,
  log: boolean,
): { low: number; high: number; whole: readonly number[] } {
  const whole = extentOf(values, log);
  const step = Math.ceil(values.length / SAMPLE) | 1;
  const sample = new Float64Array(Math.ceil(values.length / step)).map((_, index) => values[index * step]);
  const [low, high] = innerExtent(sample, log, OUTLIERS);
  const [min, max] = whole;
  if (log || !(low < high)) return { low: min, high: max, whole };
  return { low: low - min > high - low ? low : min, high: max - high > high - low ? high : max, whole };
}

function rampColouring(values: Float64Array, style: LayerStyle, fallback: readonly string[]): Colouring {
  const log = style.log ?? false;
  const usual = usualExtent(values, log);
  const isBlank = isEmpty([usual.low, usual.high]);
  let low = style.min ?? (isBlank ? Number(log) : usual.low);
  let high = style.max ?? (isBlank ? low : usual.high);
  const isSigned = !style.ramp && style.min === undefined && style.max === undefined && low < 0 && high > 0;
  const ramp = style.ramp ?? (isSigned && fallback === RAMPS.heat ? RAMPS.diverging : fallback);
  if (ramp === RAMPS.diverging && style.min === undefined && style.max === undefined && !log) {
    high = Math.max(-low, high);
    low = -high;
  }
  if (!(high > low)) {
    if (style.max === undefined) high = log ? low * 10 : low + (Math.abs(low) || 1);
    else low = log ? high / 10 : high - (Math.abs(high) || 1);
  }
  // Round ends make the legend easy to read, and keep it still through most of a slider's moves.
  const round = (enclose: boolean): number[] =>
    log
      ? roundNumbers([Math.log10(low), Math.log10(high)], 4, enclose).map((power) => 10 ** power)
      : roundNumbers([low, high], 10, enclose);
  const ends = log ? [10 ** Math.floor(Math.log10(low)), 10 ** Math.ceil(Math.log10(high))] : round(true);
  [low, high] = [style.min ?? ends[0], style.max ?? ends[ends.length - 1]];
  const scale = new Scale([low, high], log, STEPS);
  const label = (value: number): string =>
    tickText(Number(value.toPrecision(log ? 2 : 12)), log ? undefined : Math.max(-low, high));
  const [least, most] = usual.whole;
  const ticks = [
    { at: 0, text: `${least < low ? '≤ ' : ''}${label(low)}` },
    { at: 0.5, text: label(scale.value(STEPS / 2)) },
    { at: 1, text: `${most > high ? '≥ ' : ''}${label(high)}` },
  ];
  return {
    palette: rampPalette(ramp),
    legend: { ramp, ticks, swatches: [] },
    shades(given, missing) {
      const shades = new Uint8Array(given.length);
      for (let i = 0; i < given.length; i++) {
        const value = given[i];
        const along = log && value <= 0 ? 0 : scale.pixel(value);
        shades[i] = Number.isNaN(value) ? missing : Shade.first + 0.5 + Math.max(0, Math.min(STEPS, along));
      }
      return shades;
    },
  };
}

function categoryColouring(
  codes: Float64Array,
  names: readonly string[],
  colours: readonly string[],
): Colouring {
  const shown = heaviest({ codes, names }, colours.length).sort((a, b) => byName(names[a], names[b]));
  const swatches = shown.map((code, index) => ({ colour: colours[index], text: names[code] }));
  if (shown.length < names.length)
    swatches.push({ colour: OTHER_COLOUR, text: `${names.length - shown.length} more` });
  const shadeOf = new Map(shown.map((code, index) => [code, Shade.first + index]));
  const other = Shade.first + shown.length;
  return {
    palette: listPalette(swatches.map(({ colour }) => colour)),
    legend: { swatches },
    shades: (given, missing) =>
      Uint8Array.from(given, (code) => (Number.isNaN(code) ? missing : (shadeOf.get(code) ?? other))),
  };
}

export function plainColouring(colour: string): Colouring {
  return {
    palette: listPalette([colour]),
    legend: { swatches: [{ colour, text: '' }] },
    shades: (given, missing) =>
      Uint8Array.from(given, (value) => (Number.isNaN(value) ? missing : Shade.first)),
  };
}

export function colouringOf(
  { values, names }: Measure,
  style: LayerStyle,
  ramp: readonly string[],
): Colouring {
  // The plots' last colour is a grey, which here would look like a missing value.
  return names
    ? categoryColouring(values, names, style.ramp ?? PALETTE.slice(0, -1))
    : rampColouring(values, style, ramp);
}

/** Null and NaN share the colour, so it goes by the word that plots and labels have for both. */
export function withMissing(legend: Colouring['legend']): Colouring['legend'] {
  return { ...legend, swatches: [...legend.swatches, { colour: MISSING_COLOUR, text: 'undefined' }] };
}
