import { unescape } from 'node:querystring';
import { escapeMarkup } from '../../../display/markup.ts';
import { type Notebook, type NotebookCell, tagsOf } from '../../../project/ipynb.ts';
import { formatProblem } from '../../../protocol/format-problem.ts';
import { type MimeBundle, storedOutputOf } from '../../../protocol/mime.ts';
import { extensionOf } from '../../../protocol/paths.ts';
import { displayPagePath, NOTEBOOK_FOLDER, resolvePagePath } from '../../browser/page-paths.ts';
import type { AuthorHost } from './author-host.ts';
import { markdownHtml } from './markdown.ts';
import { Typesetter } from './maths.ts';
import type { Plan, PlannedCell, PlannedOutput } from './plan.ts';

const IMAGE_TYPES: Readonly<Record<string, string>> = {
  '.png': 'image/png',
  '.jpg': 'image/jpeg',
  '.jpeg': 'image/jpeg',
  '.gif': 'image/gif',
  '.webp': 'image/webp',
  '.svg': 'image/svg+xml',
};
const SNAPSHOT_NOTES: Readonly<Record<string, string>> = {
  table: 'Only the first rows are in this page.',
  map: 'A picture: the data behind this map is not in this page.',
};
const STUCK_NOTE =
  'This exercise is done by editing its code, which this page cannot do. To try it, open the notebook in JupyterLab.';

function dataUrl(type: string, content: string | Uint8Array): string {
  return `data:${type};base64,${Buffer.from(content).toString('base64')}`;
}

/** What stands in an output's place until its widget is drawn, and for a reader without scripts. */
function fallbackHtml(bundle: MimeBundle): string {
  const { 'text/html': html, 'image/svg+xml': svg, 'text/plain': plain } = bundle;
  const text = escapeMarkup(String(plain ?? ''));
  if (typeof svg === 'string') return `<img src="${dataUrl('image/svg+xml', svg)}" alt="${text}">`;
  return typeof html === 'string' ? html : `<pre>${text}</pre>`;
}

function noteOf({ bundle, isLive, isStuck, frozen }: PlannedOutput): string {
  if (isStuck) return `<p class="lahar-Page-note">${STUCK_NOTE}</p>`;
  if (frozen)
    return `<p class="lahar-Page-frozen"><b>Frozen</b> at this value: ${escapeMarkup(frozen.reason)}.</p>`;
  const note = isLive ? undefined : SNAPSHOT_NOTES[storedOutputOf(bundle)?.kind ?? ''];
  return note ? `<p class="lahar-Page-note">${note}</p>` : '';
}

/** The fold shows the first line, unless that could give away the answer to an exercise. */
function codeHtml(cell: NotebookCell, source = cell.source): string {
  if (tagsOf(cell).includes('remove-input')) return '';
  const [first] = source.trim().split('\n');
  const isSecret = /\bcheck\s*\(/.test(source) || tagsOf(cell).includes('hide-input');
  const preview = isSecret ? '' : ` <code>${escapeMarkup(first)}</code>`;
  return `<details class="lahar-Page-code"><summary><span>Code</span>${preview}</summary><pre><code>${escapeMarkup(source)}</code></pre></details>`;
}

/** The notebook's cells as HTML, which reads well before any script has run. */
export class Body {
  /** The sizes of the image files that it holds, by name. */
  readonly images = new Map<string, number>();
  readonly missingImages = new Set<string>();
  readonly typesetter = new Typesetter();
  readonly html: string;
  private readonly author: AuthorHost;

  constructor({ cells }: Notebook, plan: Plan, author: AuthorHost) {
    this.author = author;
    const ran = new Map(plan.cells.map((cell) => [cell.id, cell]));
    this.html = cells
      .filter(({ source }) => source.trim() !== '')
      .map((cell) => this.cellHtml(cell, ran.get(cell.id)))
      .join('\n');
  }

  private cellHtml(cell: NotebookCell, ran: PlannedCell | undefined): string {
    const { cell_type: type, source } = cell;
    if (tagsOf(cell).includes('remove-cell'))
      return ran ? `<section data-count="${ran.count}"></section>` : '';
    if (type === 'markdown')
      return `<section class="lahar-Page-prose">${markdownHtml(source, (address) => this.image(cell, address), this.typesetter)}</section>`;
    if (type === 'raw') return `<section><pre>${escapeMarkup(source)}</pre></section>`;
    if (!ran) return `<section>${codeHtml(cell)}</section>`;
    const failure = ran.problem ? [{ name: 'error', text: formatProblem(ran.problem) }] : [];
    const streams = [...ran.streams, ...failure].map(
      ({ name, text }) =>
        `<pre class="lahar-Page-${name}">${escapeMarkup(this.author.discreet(text.trimEnd()))}</pre>`,
    );
    const outputs = ran.outputs.map(
      (output) =>
        `<div class="lahar-Page-output" data-live="${output.isLive}"><div class="lahar-Page-fallback">${fallbackHtml(output.bundle)}</div>${noteOf(output)}</div>`,
    );
    return `<section data-count="${ran.count}">${[codeHtml(cell, ran.code), ...streams, ...outputs].join('\n')}</section>`;
  }

  private image(cell: NotebookCell, address: string): string | undefined {
    const name = unescape(address);
    const found = name.startsWith('attachment:')
      ? attachment(cell, name.slice('attachment:'.length))
      : this.file(name);
    if (!found) this.missingImages.add(address);
    return found;
  }

  private file(name: string): string | undefined {
    const type = IMAGE_TYPES[extensionOf(name)];
    if (!type || /^([a-z][a-z0-9+.-]*:|[/\\])/i.test(name)) return undefined;
    const path = resolvePagePath(NOTEBOOK_FOLDER, name);
    if (this.author.files.status(path)?.isDirectory !== false) return undefined;
    const content = this.author.contentOf(path);
    this.images.set(displayPagePath(path), content.length);
    return dataUrl(type, content);
  }
}

function attachment({ attachments }: NotebookCell, name: string): string | undefined {
  const forms = (attachments?.[name] ?? {}) as Record<string, string | string[] | undefined>;
  const type = Object.values(IMAGE_TYPES).find((each) => forms[each]);
  const content = type && [forms[type]].flat().join('');
  if (!type || !content) return undefined;
  // An SVG attachment may be stored as its text.
  return dataUrl(type, content.trimStart().startsWith('<') ? content : Buffer.from(content, 'base64'));
}
