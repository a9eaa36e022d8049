import type { ControlPayload } from '../../../kernel/src/protocol/controls.ts';
import { isShortcut } from '../core/dom.ts';
import { OutputWidget, type OutputLink } from '../core/output-widget.ts';
import { AnimatorView } from './animator.ts';
import { CheckboxView, DropdownView } from './choices.ts';
import type { ControlView } from './control-view.ts';
import { DataTableView } from './data-table.ts';
import { ExamplesView } from './examples.ts';
import { FormulaView } from './formula.ts';
import { SliderView } from './slider.ts';

function viewFor(link: OutputLink, payload: ControlPayload): ControlView<ControlPayload> {
  switch (payload.control) {
    case 'slider':
      return new SliderView(link, payload);
    case 'animator':
      return new AnimatorView(link, payload);
    case 'checkbox':
      return new CheckboxView(link, payload);
    case 'dropdown':
      return new DropdownView(link, payload);
    case 'data_table':
      return new DataTableView(link, payload);
    case 'expression_input':
      return new FormulaView(link, payload);
    case 'examples':
      return new ExamplesView(link, payload);
    default:
      throw new Error('it was made by a newer version of Lahar.');
  }
}

/** Plain keys belong to the control: the notebook would take an arrow to the next cell, and `x` to cut this one. */
function keepKey(event: KeyboardEvent): void {
  const runsCell = event.key === 'Enter' && event.shiftKey;
  if (!isShortcut(event) && !runsCell && event.key !== 'Escape') event.stopPropagation();
}

export class ControlWidget extends OutputWidget<ControlPayload> {
  private _view?: ControlView<ControlPayload>;

  draw(payload: ControlPayload): void {
    if (this._view?.node.dataset.control !== payload.control) {
      this._view?.dispose();
      this._view = viewFor(this.link, payload);
      this._view.node.dataset.control = payload.control;
      this._view.node.addEventListener('keydown', keepKey);
      this._view.liveChanged();
      this.node.replaceChildren(this._view.node);
    }
    this._view.update(payload);
  }

  override liveChanged(): void {
    this._view?.liveChanged();
  }

  override start(): void {
    this._view?.start();
  }

  override dispose(): void {
    this._view?.dispose();
    super.dispose();
  }
}
