import { Widget } from '@lumino/widgets';
import type { OutputStatus } from '../../../kernel/src/protocol/messages.ts';
import { button, element } from './dom.ts';
import { progressBars } from './progress.ts';

function line(tone: 'note' | 'stale' | 'quiet', ...content: (Node | string)[]): HTMLElement {
  return element('div', { class: `lahar-Status-line lahar-mod-${tone}` }, ...content);
}

function notes(status: { readonly notes?: readonly string[] }): HTMLElement[] {
  return (status.notes ?? []).map((note) => line('note', note));
}

function errorText(message: string): HTMLElement {
  return element('pre', { class: 'lahar-Status-error', role: 'alert' }, message);
}

/** The lines under an output that say whether it can be trusted. Empty while all is well. */
export class StatusBar extends Widget {
  private readonly _refresh: () => void;
  private _shown = '';

  constructor(refresh: () => void) {
    super({ node: element('div', { class: 'lahar-Status', role: 'status' }) });
    this._refresh = refresh;
  }

  /** `failure` is a fault of the widget or of one of its requests, which the kernel's status does not cover. */
  display(status: OutputStatus, failure?: string): void {
    // Keeping the old lines through a short wait stops the page from jumping on every move.
    if (status.state === 'pending' && !status.progress && !failure) return;
    const shown = JSON.stringify([status, failure]);
    if (shown === this._shown) return;
    this._shown = shown;
    this.node.replaceChildren(...this._linesOf(status), ...(failure ? [errorText(failure)] : []));
  }

  private _linesOf(status: OutputStatus): HTMLElement[] {
    switch (status.state) {
      case 'live':
        return notes(status);
      case 'pending':
        return status.progress ? [progressBars(status.progress)] : [];
      case 'stale': {
        const action = status.refreshable ? [button('Refresh', this._refresh)] : [];
        return [line('stale', element('span', {}, element('b', {}, 'Stale. '), status.reason), ...action)];
      }
      case 'error':
        return [errorText(status.message)];
      case 'detached':
        return [...notes(status), line('quiet', 'Not live: run the cell to connect it to a kernel.')];
    }
  }
}
