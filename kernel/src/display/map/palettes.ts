import NAMED_COLOURS from 'color-name';
import { Shade } from '../../protocol/map.ts';
import { COLOUR_SCALE } from '../../protocol/plot.ts';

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

/** A colour's name, or its three or six hexadecimal digits, as `#rrggbb`. */
export function hexColour(text: string): string | undefined {
  const colour = text.trim().toLowerCase();
  if (Object.hasOwn(NAMED_COLOURS, colour)) {
    const channels = NAMED_COLOURS[colour as keyof typeof NAMED_COLOURS];
    return `#${channels.map((channel) => channel.toString(16).padStart(2, '0')).join('')}`;
  }
  if (/^#[\da-f]{3}$/.test(colour)) return colour.replace(/\w/g, '$&$&');
  return /^#[\da-f]{6}$/.test(colour) ? colour : undefined;
}

function channelsOf(hex: string): number[] {
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

/** One shade for each colour, from the first. */
export function listPalette(colours: readonly string[]): Uint8Array {
  const palette = new Uint8Array((Shade.last + 1) * 4);
  [MISSING_COLOUR, ...colours].forEach((colour, index) =>
    palette.set([...channelsOf(colour), 255], (Shade.missing + index) * 4),
  );
  return palette;
}

export function rampPalette(stops: readonly string[]): Uint8Array {
  const palette = listPalette([]);
  const colours = stops.map(channelsOf);
  for (let shade: number = Shade.first; shade <= Shade.last; shade++) {
    const along = ((shade - Shade.first) / (Shade.last - Shade.first)) * (colours.length - 1);
    const [below, above] = [colours[Math.floor(along)], colours[Math.ceil(along)]];
    palette.set(
      [...below.map((channel, i) => Math.round(channel + (above[i] - channel) * (along % 1))), 255],
      shade * 4,
    );
  }
  return palette;
}
