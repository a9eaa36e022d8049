import {
  LABEL_LINE_HEIGHT,
  labelPadding,
  type LabelPayload,
  placeLabel,
} from '../../../kernel/src/protocol/label.ts';
import { element } from '../core/dom.ts';
import { OutputWidget } from '../core/output-widget.ts';
import type { Geometry } from './geometry.ts';

function paint(node: HTMLElement, label: LabelPayload): void {
  const padding = labelPadding(label);
  if (node.textContent !== label.text) node.textContent = label.text;
  Object.assign(node.style, {
    textAlign: label.justify,
    lineHeight: String(LABEL_LINE_HEIGHT),
    fontFamily: label.family ?? '',
    fontSize: label.size ? `${label.size}px` : '',
    fontWeight: label.bold ? 'bold' : '',
    fontStyle: label.italic ? 'italic' : '',
    color: label.colour ?? '',
    backgroundColor: label.background ?? '',
    borderWidth: `${label.frame}px`,
    borderColor: label.frameColour ?? '',
    padding: `${padding.height}px ${padding.width}px`,
  });
  node.classList.toggle('lahar-mod-filled', label.background !== undefined);
}

/** A label on its own. */
export class LabelWidget extends OutputWidget<LabelPayload> {
  private readonly _text = this.node.appendChild(element('div', { class: 'lahar-Label' }));

  draw(label: LabelPayload): void {
    paint(this._text, label);
  }
}

/** The labels of a plot. They are page elements above it, so their text is never read as markup. */
export class PlotLabels {
  readonly node = element('div', { class: 'lahar-Plot-labels' });

  show(labels: readonly LabelPayload[], geometry: Geometry): void {
    const { node } = this;
    const { left, top, width, height } = geometry;
    Object.assign(node.style, {
      left: `${left}px`,
      top: `${top}px`,
      width: `${width}px`,
      height: `${height}px`,
    });
    while (node.children.length > labels.length) node.lastElementChild?.remove();
    while (node.children.length < labels.length) node.append(element('div', { class: 'lahar-Label' }));
    const nodes = [...node.children] as HTMLElement[];
    labels.forEach((label, index) => paint(nodes[index], label));
    // Measuring them all between the writes lays the page out only once.
    const sizes = nodes.map((one) => ({ width: one.offsetWidth, height: one.offsetHeight }));
    labels.forEach((label, index) => {
      const x = label.x === undefined ? undefined : geometry.pixelOf('x', label.x);
      const y = label.y === undefined ? undefined : geometry.pixelOf('y', label.y);
      const place = placeLabel(label, sizes[index], geometry, { x, y });
      nodes[index].style.visibility = place ? '' : 'hidden';
      if (place)
        nodes[index].style.transform = `translate(${Math.round(place.left)}px, ${Math.round(place.top)}px)`;
    });
  }
}
