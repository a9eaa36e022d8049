// Writes notebooks/data/storms.h5: the peak gusts of twelve synthetic storms that pass the synthetic town.
import h5wasm from 'h5wasm/node';
import { inRoot } from './support/paths.ts';

const ORIGIN = [1_975_000, 5_620_000];
const [CELL, COLUMNS, ROWS] = [100, 30, 20];

/** The gust on the track in m/s, a point of the track in metres from the origin, and its heading in degrees from east. */
const STORMS = [
  [38, 300, 900, 80],
  [44, 2600, 600, 100],
  [35, 1400, 800, 10],
  [58, 2900, 1900, 140],
  [41, 900, 1500, 20],
  [47, 600, 400, 120],
  [49, 1400, 850, 5],
  [33, 2000, 1000, 60],
  [52, 200, 1700, 50],
  [40, 1700, 500, 90],
  [45, 1500, 100, 0],
  [37, 2300, 1400, 160],
];

function gustAt([peak, trackX, trackY, heading]: number[], x: number, y: number): number {
  const angle = (heading * Math.PI) / 180;
  const offTrack = (y - trackY) * Math.cos(angle) - (x - trackX) * Math.sin(angle);
  return Math.round(10 * peak * (0.5 + 0.5 * Math.exp(-((offTrack / 600) ** 2)))) / 10;
}

const centres = (count: number): number[] =>
  Array.from({ length: count }, (_, index) => CELL * (index + 0.5));
const [xs, ys] = [centres(COLUMNS), centres(ROWS)];

await h5wasm.ready;
const file = new h5wasm.File(inRoot('notebooks/data/storms.h5'), 'w');
const axes = {
  storm: Int32Array.from(STORMS, (_, index) => index + 1),
  y: Float64Array.from(ys, (y) => ORIGIN[1] + y),
  x: Float64Array.from(xs, (x) => ORIGIN[0] + x),
};
const gust = file.create_dataset({
  name: 'gust',
  data: Float64Array.from(STORMS.flatMap((storm) => ys.flatMap((y) => xs.map((x) => gustAt(storm, x, y))))),
  shape: [STORMS.length, ROWS, COLUMNS],
  chunks: [1, ROWS, COLUMNS],
  compression: 'gzip',
});
gust.create_attribute('units', 'm s-1');
for (const [index, [name, data]] of Object.entries(axes).entries()) {
  file.create_dataset({ name, data }).make_scale(name);
  gust.attach_scale(index, `/${name}`);
}
file.create_attribute('title', 'Twelve synthetic storms');
file.close();
