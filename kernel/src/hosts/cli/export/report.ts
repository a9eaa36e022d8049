import type { Column } from '../../../columns/column.ts';
import { sizeOf } from '../../../columns/storage.ts';
import { counted } from '../../../protocol/counts.ts';
import { storedOutputOf } from '../../../protocol/mime.ts';
import { shortened } from '../../../protocol/plot.ts';
import { displayPagePath } from '../../browser/page-paths.ts';
import type { Body } from './body.ts';
import type { Page } from './html.ts';
import type { Plan } from './plan.ts';

function sizeText(bytes: number): string {
  return bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

/** A line for each set of rows that the page has columns of, and one for the rest. */
function resultLines({ holdings: { results }, origins }: Plan): string[] {
  const seen = new Set<object>();
  const isColumn = (key: string): boolean => /^\w+\/\w*$/.test(key);
  const groups = Map.groupBy(results, ([key]) => (isColumn(key) ? key.split('/')[0] : ''));
  return [...groups]
    .sort(([a], [b]) => Number(a === '') - Number(b === ''))
    .flatMap(([rows, entries]) => {
      const size = sizeText(
        sizeOf(
          entries.map(([, { value }]) => value),
          seen,
        ),
      );
      if (rows === '')
        return `${counted(entries.length, 'other result')}, such as constants and the right sides of joins (${size})`;
      const columns = entries
        .filter(([key]) => !key.endsWith('/'))
        .map(([, { value }]) => (value as Column[][]).flat());
      if (columns.length === 0) return [];
      const length = columns[0].reduce((total, piece) => total + piece.length, 0);
      const names = entries.flatMap(([key]) => origins.get(key)?.attribute ?? []);
      const unnamed = columns.length - names.length;
      const listed = [...names, ...(unnamed > 0 ? [counted(unnamed, 'computed column')] : [])].join(', ');
      return `${counted(length, 'row')} of ${origins.get(`${rows}/`)?.rows ?? 'a step'}: ${listed} (${size})`;
    });
}

/** What went into a page, for its author. */
export function reportLines(name: string, plan: Plan, body: Body, page: Page): string[] {
  const { answers, rasters } = plan.holdings;
  const whole = (path: string, bytes: number): string =>
    `all of ${displayPagePath(path)} (${sizeText(bytes)})`;
  const sources = [...answers].filter(([key]) => key.startsWith('source '));
  const data = [
    ...resultLines(plan),
    ...[...rasters].map(([path, bytes]) => whole(path, bytes.length)),
    ...sources.map(([key, { value }]) => whole(key.slice('source '.length), sizeOf(value))),
    ...[...body.images].map(([path, bytes]) => whole(path, bytes)),
  ];
  const notes = plan.cells.flatMap(({ count, outputs }) =>
    outputs.flatMap(({ bundle, isLive, frozen }) => {
      if (frozen) return `Frozen: ${frozen.name}, because ${frozen.reason}.`;
      const kind = storedOutputOf(bundle)?.kind;
      return isLive
        ? []
        : `Snapshot only: the ${kind} of cell [${count}], which no control changes and whose data is large.`;
    }),
  );
  const stuck = plan.cells
    .filter(({ outputs }) => outputs.some(({ isStuck }) => isStuck))
    .map(({ count }) => `[${count}]`);
  return [
    `Wrote ${name}: ${sizeText(Buffer.byteLength(page.html))}, of which ${sizeText(page.dataBytes)} is data.`,
    ...(data.length > 0 ? ['Data in the page, before compression:', ...data.map((line) => `  ${line}`)] : []),
    ...(plan.liveControls.length > 0 ? [`Live controls: ${plan.liveControls.join(', ')}.`] : []),
    ...notes,
    ...[...plan.refusals].map(([preset, reason]) => `Does not load: ${preset}. ${reason}`),
    ...(stuck.length > 0
      ? [
          `Cannot be done in the page: the check() of ${stuck.length > 1 ? 'cells' : 'cell'} ${stuck.join(', ')}, since code cannot be edited there. Take the answer from a control instead.`,
        ]
      : []),
    ...[...body.typesetter.faults].map(
      ([source, reason]) => `Shown in red: the maths '${shortened(source.trim(), 40)}'. ${reason}.`,
    ),
    ...[...body.missingImages].map(
      (address) => `Left out: the image '${address}', which is not a file beside the notebook.`,
    ),
  ];
}
