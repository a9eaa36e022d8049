import { Shade } from '../../protocol/map.ts';
import { COLOUR_SCALE } from '../../protocol/plot.ts';
import { channelsOf, rampColour } from '../colours.ts';

/** All but viridis follow Cynthia Brewer's ColorBrewer schemes, less their palest end, which a white page would hide. */
export const RAMPS = {
  heat: ['#fee391', '#feb24c', '#fd8d3c', '#f03b20', '#bd0026'],
  blues: ['#c6dbef', '#9ecae1', '#6baed6', '#3182bd', '#08519c'],
  greens: ['#c7e9c0', '#a1d99b', '#74c476', '#31a354', '#006d2c'],
  greys: ['#d9d9d9', '#bdbdbd', '#969696', '#636363', '#404040'],
  viridis: COLOUR_SCALE,
  diverging: ['#2166ac', '#67a9cf', '#e4e4e4', '#ef8a62', '#b2182b'],
} as const satisfies Record<string, readonly string[]>;

export type RampName = keyof typeof RAMPS;

export const MISSING_COLOUR = '#a3a9b1';

/** One shade for each colour, from the first. */
export function listPalette(colours: readonly string[]): Uint8Array {
  const palette = new Uint8Array((Shade.last + 1) * 4);
  [MISSING_COLOUR, ...colours].forEach((colour, index) =>
    palette.set([...channelsOf(colour), 255], (Shade.missing + index) * 4),
  );
  return palette;
}

export function rampPalette(stops: readonly string[]): Uint8Array {
  const steps = Shade.last - Shade.first;
  return listPalette(Array.from({ length: steps + 1 }, (_, step) => rampColour(stops, step / steps)));
}
