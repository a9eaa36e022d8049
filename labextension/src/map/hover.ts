import { type Finding, type Inspection, PartKind } from '../../../kernel/src/protocol/map.ts';
import { element } from '../core/dom.ts';
import { themeValue } from '../core/theme.ts';
import { blankCanvas, type Camera } from './camera.ts';
import { Parts } from './parts.ts';

interface Pointer {
  readonly camera: Camera;
  readonly at: readonly [number, number];
}

const GAP = 14;

function findingTable({ title, values }: Finding): HTMLElement {
  const rows = values.map(([name, text]) =>
    element('tr', {}, element('th', {}, name), element('td', {}, text)),
  );
  return element('table', {}, ...(title ? [element('caption', {}, title)] : []), ...rows);
}

/** Shows what is under the pointer. One question is under way at a time, and only the newest waits. */
export class Hover {
  readonly outline = element('canvas', { class: 'lahar-Map-outline', hidden: true });
  readonly tooltip = element('div', { class: 'lahar-Map-tooltip', role: 'tooltip', hidden: true });
  readonly position = element('span', { class: 'lahar-Map-position' });
  private readonly _inspect: (pointer: Pointer) => Promise<Inspection | undefined>;
  private _pointer: Pointer | undefined;
  private _isAsking = false;
  private _isDue = false;

  constructor(inspect: (pointer: Pointer) => Promise<Inspection | undefined>) {
    this._inspect = inspect;
  }

  moveTo(pointer: Pointer | undefined): void {
    this._pointer = pointer;
    if (pointer) this.refresh();
    else this._clear();
  }

  /** After the values have changed. */
  refresh(): void {
    this._isDue = true;
    if (!this._isAsking) void this._ask();
  }

  private async _ask(): Promise<void> {
    this._isAsking = true;
    while (this._isDue && this._pointer) {
      this._isDue = false;
      const asked = this._pointer;
      const inspection = await this._inspect(asked);
      if (inspection && this._pointer?.camera === asked.camera) this._show(inspection, this._pointer);
      else this._clear();
    }
    this._isAsking = false;
  }

  private _clear(): void {
    this.tooltip.hidden = this.outline.hidden = true;
    this.outline.width = 0;
    this.position.textContent = '';
  }

  private _show({ position, findings }: Inspection, { camera, at: [left, top] }: Pointer): void {
    const { tooltip, outline } = this;
    this._clear();
    this.position.textContent = position;
    if (findings.length === 0) return;
    tooltip.hidden = outline.hidden = false;
    tooltip.replaceChildren(...findings.map(findingTable));
    const fitsRight = left + GAP + tooltip.offsetWidth <= camera.width;
    tooltip.style.left = `${Math.max(0, fitsRight ? left + GAP : left - GAP - tooltip.offsetWidth)}px`;
    tooltip.style.top = `${Math.max(0, Math.min(top + GAP, camera.height - tooltip.offsetHeight - 2))}px`;

    const geometry = findings.find((finding) => finding.outline)?.outline;
    if (!geometry) return;
    const context = blankCanvas(outline, camera);
    const parts = new Parts(geometry);
    context.strokeStyle = themeValue('--jp-ui-font-color0');
    context.lineJoin = 'round';
    geometry.partKinds.forEach((kind, part) => {
      context.lineWidth = kind === PartKind.line ? 3 : 2;
      context.beginPath();
      parts.trace(context, part, camera, 6);
      context.stroke();
    });
  }
}
