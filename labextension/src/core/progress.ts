import type { ProgressLine } from '../../../kernel/src/protocol/messages.ts';
import { progressDetail } from '../../../kernel/src/protocol/progress-text.ts';
import { element } from './dom.ts';
import { OutputWidget } from './output-widget.ts';

export function progressBars(lines: readonly ProgressLine[]): HTMLElement {
  const cells = lines.flatMap((line) => [
    element('span', {}, line.label),
    element('progress', { max: 1, value: line.fraction, 'aria-label': line.label }),
    element('span', {}, progressDetail(line)),
  ]);
  return element('div', { class: 'lahar-Progress' }, ...cells);
}

/** What a cell shows while it runs for long. */
export class ProgressWidget extends OutputWidget<readonly ProgressLine[]> {
  draw(lines: readonly ProgressLine[]): void {
    this.node.replaceChildren(progressBars(lines));
  }
}
