import { expect, test } from 'vitest';
import type { MapPayload } from '../../../kernel/src/protocol/map.ts';
import type { PlotPayload, ScatterTrace } from '../../../kernel/src/protocol/plot.ts';
import { TestNotebook } from '../../support/notebook.ts';

async function payloadOf<Payload>(source: string): Promise<Payload> {
  const notebook = await TestNotebook.ran(["let town = input('data/buildings.shp')", source]);
  return notebook.output(1).payload as Payload;
}

test('a category has the same colour in a plot and in a map', async () => {
  const plot = await payloadOf<PlotPayload>("plot(town, x: 'floor', y: 'value', colour: 'use')");
  const map = await payloadOf<MapPayload>("map_view(town, colour: 'use')");
  const plotted = (plot.traces as ScatterTrace[]).map(({ name, colour }) => [name, colour]);
  expect(plotted.map(([name]) => name)).toEqual(['public', 'residential', 'industrial', 'commercial']);
  expect(plotted.sort()).toEqual(map.layers[0].legend.swatches.map(({ text, colour }) => [text, colour]));
});

test.each([
  ['colour: value / 2', 'town: value / 2'],
  ["colour: value / 2, name: 'Half'", 'Half'],
  ["colour: value, name: 'Town'", 'Town: value'],
])('the legend of a map with %s is headed %s', async (style, title) => {
  expect((await payloadOf<MapPayload>(`map_view(town, ${style})`)).layers[0].legend.title).toBe(title);
});

test('a long name is not cut in the middle of an emoji', async () => {
  const start = `length('${'a'.repeat(31)}`;
  const { traces } = await payloadOf<PlotPayload>(`plot(x -> ${start}🌊') * x)`);
  expect(traces[0].name).toBe(start);
});
