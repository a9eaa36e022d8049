import {
  isOneColour,
  type Legend,
  type MapPlane,
  MERCATOR_RADIUS,
} from '../../../kernel/src/protocol/map.ts';
import { element } from '../core/dom.ts';
import type { Camera } from './camera.ts';

const SCALE_BAR_PIXELS = 110;

/** A stored notebook may hold anything, and a CSS value could fetch an address. */
function safeColour(colour: string): string {
  return /^#[\da-f]{6}$/.test(colour) ? colour : 'transparent';
}

function painted(className: string, background: string): HTMLElement {
  const node = element('span', { class: className });
  node.style.background = background;
  return node;
}

/** One layer's entry. With `toggle` it has a box that switches the layer on and off. */
export function legendEntry(legend: Legend, isShown: boolean, toggle?: () => void): HTMLElement {
  const { title, ramp, ticks, swatches, note } = legend;
  const swatchOf = (colour: string): HTMLElement => painted('lahar-Map-swatch', safeColour(colour));
  const isPlain = isOneColour(legend);
  const heading = element(
    'label',
    { class: 'lahar-Map-layerName', title },
    element('span', {}, title || 'Shapes'),
  );
  if (isPlain) heading.prepend(swatchOf(swatches[0].colour));
  if (toggle) {
    const box = element('input', { type: 'checkbox', checked: isShown });
    box.addEventListener('change', toggle);
    heading.prepend(box);
  }
  const entry = element('div', { class: 'lahar-Map-layer' }, heading);
  if (!isShown || isPlain) return entry;
  if (ramp) {
    entry.append(
      painted('lahar-Map-ramp', `linear-gradient(to right, ${ramp.map(safeColour).join()})`),
      element(
        'div',
        { class: 'lahar-Map-ticks' },
        ...(ticks ?? []).map(({ text }) => element('span', {}, text)),
      ),
    );
  }
  for (const { colour, text } of swatches) {
    entry.append(
      element(
        'div',
        { class: 'lahar-Map-category', title: text },
        swatchOf(colour),
        element('span', {}, text),
      ),
    );
  }
  if (note) entry.append(element('div', { class: 'lahar-Map-note' }, note));
  return entry;
}

/** Shows a round distance, as it is at the centre of the view. */
export function showScale(
  bar: HTMLElement,
  { isMercator, metresPerUnit }: MapPlane,
  { y, pixel }: Camera,
): void {
  const metresPerPixel = pixel * (isMercator ? 1 / Math.cosh(y / MERCATOR_RADIUS) : (metresPerUnit ?? NaN));
  const most = metresPerPixel * SCALE_BAR_PIXELS;
  const power = 10 ** Math.floor(Math.log10(most));
  const metres = ([5, 2].find((digit) => digit * power <= most) ?? 1) * power;
  bar.hidden = !(metres > 0);
  bar.style.width = `${metres / metresPerPixel}px`;
  bar.textContent = metres >= 1000 ? `${metres / 1000} km` : `${Number(metres.toPrecision(1))} m`;
}
