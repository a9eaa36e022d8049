import { type BarTrace, describePlot, type PlotPayload, shortened, type Trace } from '../../protocol/plot.ts';
import { printable } from '../../protocol/text-width.ts';
import { fittedNumber } from '../label-text.ts';
import { layoutTable } from '../text-table.ts';
import { extentOf, Scale } from './scale.ts';

const COLUMNS = 64;
const ROWS = 14;
const LONGEST_BAR = 36;
const MAX_BAR_ROWS = 40;
const MARKS = '*+ox#@%&';
const SHADES = '.:-=+*#%@';

function barTable(traces: readonly BarTrace[], { x, y }: PlotPayload): string {
  const [along, across] = traces[0].horizontal ? [y, x] : [x, y];
  const bars = traces
    .flatMap(({ name, positions, values, offsets, widths, binned }) =>
      positions.map((position, i) => {
        const edges = [0, widths[i]].map((length) => fittedNumber(position + offsets[i] + length, 8));
        const place =
          along.categories?.[position] ?? (binned ? edges.join(' to ') : fittedNumber(position, 12));
        return { position, value: values[i], names: traces.length > 1 ? [place, name] : [place] };
      }),
    )
    .sort((a, b) => a.position - b.position);
  const longest = Math.max(...extentOf(bars.map(({ value }) => value)).map(Math.abs)) || 1;
  const rows = bars
    .slice(0, MAX_BAR_ROWS)
    .map(({ names, value }) => [
      ...names.map((name) => printable(shortened(name))),
      fittedNumber(value, 12),
      '█'.repeat(Math.round((Math.abs(value) / longest) * LONGEST_BAR)),
    ]);
  const keys = traces.length > 1 ? [along.title ?? '', ''] : [along.title ?? ''];
  const columns = [...keys.map(() => ({})), { align: 'right' as const }, {}];
  const table = layoutTable([[...keys, across.title ?? '', ''].map(printable), ...rows], { columns });
  return bars.length > MAX_BAR_ROWS ? `${table}\n… and ${bars.length - MAX_BAR_ROWS} more bars` : table;
}

function picture({ traces, x, y, z }: PlotPayload): string {
  const cells = Array.from({ length: ROWS }, () => Array<string>(COLUMNS).fill(' '));
  const across = new Scale(x.range, x.log, COLUMNS - 1);
  const upward = new Scale(y.range, y.log, ROWS - 1);
  const put = (left: number, up: number, mark: string): void => {
    const row = cells[ROWS - 1 - Math.round(up)] as string[] | undefined;
    if (row?.[Math.round(left)] !== undefined) row[Math.round(left)] = mark;
  };
  const draw = (trace: Trace, mark: string): void => {
    if (trace.kind === 'heatmap') {
      const shade = new Scale(z?.range ?? [0, 1], false, SHADES.length - 1);
      const cellAt = (edges: Float64Array, value: number): number =>
        edges.findIndex((edge) => edge > value) - 1;
      for (let left = 0; left < COLUMNS; left++) {
        for (let up = 0; up < ROWS; up++) {
          const [column, row] = [cellAt(trace.x, across.value(left)), cellAt(trace.y, upward.value(up))];
          const level =
            column < 0 || row < 0 ? NaN : shade.pixel(trace.z[row * (trace.x.length - 1) + column]);
          put(left, up, SHADES[Math.round(Math.max(0, Math.min(SHADES.length - 1, level)))] ?? ' ');
        }
      }
    } else if (trace.kind === 'rule') {
      for (let left = 0; left < COLUMNS; left++) put(left, upward.pixel(trace.y), mark);
    } else {
      const [xs, ys] = trace.kind === 'bar' ? [trace.positions, trace.values] : [trace.x, trace.y];
      for (let i = 0; i < xs.length; i++) {
        const [left, up] = [across.pixel(xs[i]), upward.pixel(ys[i])];
        put(left, up, mark);
        const [run, rise] = [across.pixel(xs[i + 1]) - left, upward.pixel(ys[i + 1]) - up];
        const steps = trace.kind === 'line' ? Math.min(2 * COLUMNS, Math.abs(run) + Math.abs(rise)) : 0;
        for (let step = 1; step < steps; step++)
          put(left + (run * step) / steps, up + (rise * step) / steps, mark);
      }
    }
  };
  traces.forEach((trace, index) => draw(trace, MARKS[index % MARKS.length]));
  const [[left, right], [bottom, top]] = [x, y].map(({ range, categories }) =>
    categories
      ? range.map((end) => printable(shortened((end < 0 ? categories[0] : categories.at(-1)) ?? '', 12)))
      : range.map((end) => fittedNumber(end, 7)),
  );
  const gutter = Math.max(top.length, bottom.length);
  const names = traces.map(({ name }, index) => name && `${MARKS[index % MARKS.length]} ${printable(name)}`);
  return [
    ...cells.map((row, i) =>
      `${(i === 0 ? top : i === ROWS - 1 ? bottom : '').padStart(gutter)} |${row.join('')}`.trimEnd(),
    ),
    `${' '.repeat(gutter)} +${'-'.repeat(COLUMNS)}`,
    `${' '.repeat(gutter)}  ${left}${right.padStart(COLUMNS - left.length)}`,
    ...(traces.length > 1 ? [names.filter(Boolean).join('   ')] : []),
  ].join('\n');
}

/** A plot for a console: bars as a table, and anything else in characters. */
export function plotText(payload: PlotPayload): string {
  const { traces, labels, note, formula } = payload;
  const bars = traces.filter((trace) => trace.kind === 'bar');
  const isBars = bars.length > 0 && traces.every(({ kind }) => kind === 'bar' || kind === 'rule');
  const texts = labels
    .filter(({ x, y }) => !Number.isNaN(x) && !Number.isNaN(y))
    .flatMap(({ text }) => text.split('\n'));
  const body = isBars ? barTable(bars, payload) : picture(payload);
  return [printable(formula ?? describePlot(payload)), body, ...texts.map(printable), note]
    .filter(Boolean)
    .join('\n');
}
