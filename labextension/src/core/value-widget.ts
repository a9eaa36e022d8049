import { element, setAttributes, setText } from './dom.ts';
import { type OutputLink, OutputWidget } from './output-widget.ts';
import { ScrollPane } from './scroll-pane.ts';
import { scrollSettings } from './scroll-settings.ts';

const LINE_HEIGHT = 17;

/** `check` gives text, which is all that other clients can show. */
function verdictOf(text: string): string | undefined {
  if (text.startsWith('✓ Correct.')) return 'right';
  return text.startsWith('✗ Not yet') ? 'wrong' : undefined;
}

/** A number, text, list or struct, as text that follows the controls. A long one scrolls as a table does. */
export class ValueWidget extends OutputWidget<{ readonly text: string }> {
  private readonly _text = element('pre', { class: 'lahar-Value' });
  private readonly _pane: ScrollPane;

  constructor(link: OutputLink) {
    super(link);
    const pane: ScrollPane = new ScrollPane(
      {
        rowHeight: LINE_HEIGHT,
        // The text wraps, and most values are one line, for which a bar would only be in the way.
        options: () => {
          const { current } = scrollSettings;
          return {
            ...current,
            horizontal: 'never',
            vertical: current.vertical === 'never' ? 'never' : 'as-needed',
          };
        },
        extent: (direction) => {
          const { scrollTop, scrollHeight, clientHeight } = pane.viewport;
          if (direction === 'x') return { position: 0, end: 0, page: 0 };
          return { position: scrollTop, end: scrollHeight - clientHeight, page: clientHeight };
        },
        moveTo: (direction, top) => direction === 'y' && pane.viewport.scrollTo({ top }),
      },
      'Value',
    );
    this._pane = pane;
    pane.viewport.append(this._text);
    this.node.append(pane.node);
  }

  draw({ text }: { readonly text: string }): void {
    const verdict = verdictOf(text);
    setAttributes(this._text, { 'data-verdict': verdict, 'aria-live': verdict && 'polite' });
    setText(this._text, text);
    this.repaint();
  }

  override repaint(): void {
    const { node, viewport } = this._pane;
    viewport.style.maxHeight = `${scrollSettings.current.height}px`;
    this._pane.update();
    const scrolls = viewport.scrollHeight > viewport.clientHeight;
    // Only what scrolls takes the focus, and the arrow keys with it.
    setAttributes(node, { tabindex: scrolls ? 0 : undefined });
  }
}
