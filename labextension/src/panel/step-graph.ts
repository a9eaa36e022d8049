import { countText } from '../../../kernel/src/protocol/counts.ts';
import type { StepSummary } from '../../../kernel/src/protocol/workbench.ts';
import { element, setAttributes } from '../core/dom.ts';

/** In pixels. */
const ROW = 26;
const LANE = 14;

function svg(tag: string, attributes: Record<string, string | number>, ...children: Element[]): Element {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  setAttributes(node, attributes);
  node.append(...children);
  return node;
}

/** Each step has a row. Its lane is its own down to the last step that it feeds, so no line passes behind a dot. */
function lanesOf(steps: readonly Pick<StepSummary, 'inputs'>[]): number[] {
  const lanes: number[] = [];
  const busyUntil: number[] = [];
  for (const [index, { inputs }] of steps.entries()) {
    const isFree = (lane: number): boolean => (busyUntil[lane] ?? 0) <= index;
    const candidates = [...inputs.map((input) => lanes[input]), ...busyUntil.keys(), busyUntil.length];
    const lane = candidates.find(isFree) as number;
    busyUntil[lane] = steps.findLastIndex((step) => step.inputs.includes(index));
    lanes.push(lane);
  }
  return lanes;
}

function wires(steps: readonly StepSummary[], lanes: readonly number[], width: number): Element {
  const x = (step: number): number => (lanes[step] + 0.5) * LANE;
  const y = (step: number): number => (step + 0.5) * ROW;
  const lines = steps.flatMap(({ inputs }, to) =>
    inputs.map((from) => {
      const bend = `C${x(from)} ${y(to) - ROW / 3} ${x(to)} ${y(to) - (2 * ROW) / 3} ${x(to)} ${y(to)}`;
      return svg('path', { d: `M${x(from)} ${y(from)}V${y(to) - ROW}${bend}` });
    }),
  );
  const dots = steps.map(({ name }, step) =>
    svg('circle', { cx: x(step), cy: y(step), r: 4, class: name === undefined ? '' : 'lahar-mod-named' }),
  );
  return svg('svg', { width, height: steps.length * ROW, 'aria-hidden': 'true' }, ...lines, ...dots);
}

function timeText(milliseconds: number): string {
  if (milliseconds >= 999.5) return `${(milliseconds / 1000).toFixed(1)} s`;
  return `${milliseconds.toFixed(milliseconds < 9.95 ? 1 : 0)} ms`;
}

export function stepKey({ address }: StepSummary): string {
  return `${address.cell} ${address.position}`;
}

function row(
  step: StepSummary,
  isPreviewed: boolean,
  indent: number,
  preview: (step: StepSummary) => void,
): HTMLElement {
  const { type, name, text, rows, milliseconds } = step;
  const node = element(
    'button',
    {
      type: 'button',
      class: 'lahar-Step',
      title: text,
      'data-key': stepKey(step),
      'aria-current': isPreviewed,
    },
    element('span', { class: 'lahar-Step-label' }, type, ' ', element('b', {}, name ?? '')),
    element('span', { class: 'lahar-Step-rows' }, rows === undefined ? '' : countText(rows)),
    element('span', { class: 'lahar-Step-time' }, milliseconds === undefined ? '' : timeText(milliseconds)),
  );
  Object.assign(node.style, { height: `${ROW}px`, paddingLeft: `${indent}px` });
  node.addEventListener('click', () => preview(step));
  return node;
}

/** Steps from the top down, with lines for what feeds what. `previewed` is a `stepKey`. */
export function stepGraph(
  steps: readonly StepSummary[],
  previewed: string | undefined,
  preview: (step: StepSummary) => void,
): HTMLElement {
  const lanes = lanesOf(steps);
  const width = (Math.max(...lanes) + 1) * LANE;
  const rows = steps.map((step) => row(step, stepKey(step) === previewed, width + LANE, preview));
  return element('div', { class: 'lahar-Steps' }, ...rows, wires(steps, lanes, width));
}
