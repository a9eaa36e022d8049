import type { Layout } from 'plotly.js';
import {
  type Anchor,
  anchorLabel,
  LABEL_LINE_HEIGHT,
  labelPadding,
  type LabelPayload,
} from '../../../kernel/src/protocol/label.ts';
import { element, setText } from '../core/dom.ts';
import { OutputWidget } from '../core/output-widget.ts';
import type { Geometry } from './geometry.ts';
import { plain } from './text.ts';

function paint(node: HTMLElement, label: LabelPayload): void {
  const padding = labelPadding(label);
  setText(node, label.text);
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

/** `labelStart` for CSS, where 100% is the label's own length: measuring that here would lay the page out. */
function cssStart({ at, side, within }: Anchor): string {
  const start = `calc(${Math.round(at)}px - ${side * 100}%)`;
  return within === undefined ? start : `clamp(0px, ${start}, calc(${within}px - 100%))`;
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
    labels.forEach((label, index) => {
      const text = node.children[index] as HTMLElement;
      const x = label.x === undefined ? undefined : geometry.pixelOf('x', label.x);
      const y = label.y === undefined ? undefined : geometry.pixelOf('y', label.y);
      const anchors = anchorLabel(label, geometry, { x, y });
      paint(text, label);
      text.style.visibility = anchors ? '' : 'hidden';
      if (anchors) text.style.transform = `translate(${anchors.map(cssStart).join()})`;
    });
  }

  /** The labels as they now stand, in plotly's terms. */
  annotations(): Layout['annotations'] {
    const area = this.node.getBoundingClientRect();
    return [...this.node.children].map((text) => {
      const { left, top } = text.getBoundingClientRect();
      const style = getComputedStyle(text);
      return {
        xref: 'paper',
        yref: 'paper',
        xanchor: 'left',
        yanchor: 'top',
        showarrow: false,
        x: (left - area.left) / area.width,
        y: 1 - (top - area.top) / area.height,
        visible: style.visibility === 'visible',
        text: plain(text.textContent).replaceAll('\n', '<br>'),
        align: style.textAlign as 'left',
        font: { family: style.fontFamily, size: parseFloat(style.fontSize), color: style.color },
        bgcolor: style.backgroundColor,
        bordercolor: style.borderTopColor,
        borderwidth: parseFloat(style.borderTopWidth),
        borderpad: parseFloat(style.paddingTop),
      } as const;
    });
  }
}
