import { unescape } from 'node:querystring';
import { Marked } from 'marked';
import sanitizeHtml from 'sanitize-html';
import { escapeMarkup } from '../../../display/markup.ts';
import { Typesetter } from './maths.ts';

/** Code and escaped dollars, which stay as they are, and then the forms of maths that JupyterLab knows. */
const CODE_OR_MATHS = new RegExp(
  [
    /^ {0,3}(?<fence>`{3,}|~{3,})[^`\n]*\n[^]*?^ {0,3}\k<fence>|(?<ticks>`+)(?:(?!\n\s*\n)[^])+?\k<ticks>|\\\$/,
    /\$\$(?<display>[^]+?)\$\$|\\\\\[(?<bracketed>[^]+?)\\\\\]/,
    /(?<environment>\\begin\{(?<name>[a-zA-Z]+\*?)\}[^]*?\\end\{\k<name>\})/,
    /\$(?<inline>(?:\\.|(?!\n\s*\n)[^$\\])+)\$(?!\d)|\\\\\((?<parenthesised>[^]+?)\\\\\)/,
  ]
    .map(({ source }) => source)
    .join('|'),
  'gm',
);
/** Characters for private use mark the place of maths while the rest is rendered. */
const MARKERS = /[\uE000\uE001]/g;
const PLACEHOLDER = /\uE000(\d+)\uE001/g;
const CODE_TAG_OR_TEXT = /<code[^]*?<\/code>|<[^>]*>|[^<]+/g;
const IMAGE_DATA = /^data:image\/(png|jpeg|gif|webp|svg\+xml)[;,]/;

interface Maths {
  readonly source: string;
  readonly html: string;
}

/** The image at an address in a cell, as a `data:` URL, if the page may hold it. */
export type ImageSource = (address: string) => string | undefined;

function withoutMaths(text: string, found: Maths[], typesetter: Typesetter): string {
  return text.replace(MARKERS, '').replace(CODE_OR_MATHS, (source, ...rest) => {
    const { display, bracketed, environment, inline, parenthesised } = rest.at(-1) as Record<
      string,
      string | undefined
    >;
    const block = display ?? bracketed ?? environment;
    const tex = block ?? inline ?? parenthesised;
    if (tex === undefined) return source;
    const html = typesetter.html(tex, block !== undefined);
    return `\uE000${found.push({ source, html }) - 1}\uE001`;
  });
}

/** JupyterLab and GitHub spell a heading's anchor differently, so only letters and digits count. No id of the page's own starts so. */
function anchorId(name: string): string {
  return `to-${name.toLowerCase().replace(/[^\p{L}\p{N}]+/gu, '')}`;
}

function withHeadingIds(html: string): string {
  return html.replace(/<(h[1-6])([^>]*>)(.*?<\/\1>)/gs, (_, tag: string, rest: string, content: string) => {
    const words = content.replace(PLACEHOLDER, '').replace(/<[^>]*>|&\w+;/g, '');
    return `<${tag} id="${anchorId(words)}"${rest}${content}`;
  });
}

/** The page travels alone, so a link to a file beside the notebook would lead nowhere. */
function link(
  tagName: string,
  { href = '', id, name = id, ...others }: sanitizeHtml.Attributes,
): sanitizeHtml.Tag {
  const target: sanitizeHtml.Attributes = name ? { id: anchorId(name) } : {};
  if (href.startsWith('#'))
    return { tagName, attribs: { ...others, ...target, href: `#${anchorId(unescape(href))}` } };
  return /^(https?|mailto):/i.test(href)
    ? { tagName, attribs: { ...others, ...target, href } }
    : { tagName: 'span', attribs: target };
}

/** The box of an item in a task list is the only input that stays. */
function taskBox(tagName: string, { type, checked }: Partial<sanitizeHtml.Attributes>): sanitizeHtml.Tag {
  if (type !== 'checkbox') return { tagName: 'span', attribs: {} };
  return { tagName, attribs: { type, disabled: '', ...(checked !== undefined && { checked: '' }) } };
}

/** Leaves no script, style, form or frame, and nothing that loads from elsewhere. */
function sanitised(html: string, imageAt: ImageSource): string {
  const { allowedTags } = sanitizeHtml.defaults;
  const image: sanitizeHtml.Transformer = (tagName, { src = '', ...others }): sanitizeHtml.Tag => {
    const data = IMAGE_DATA.test(src) ? src : imageAt(src);
    if (data) return { tagName, attribs: { ...others, src: data } };
    return { ...link('a', { href: src }), text: `Image: ${others.alt || src}` };
  };
  return sanitizeHtml(html, {
    allowedTags: [...allowedTags, 'img', 'details', 'summary', 'del', 'ins', 'input'],
    allowedAttributes: {
      '*': ['align', 'title'],
      a: ['href', 'id'],
      span: ['id'],
      input: ['type', 'checked', 'disabled'],
      img: ['src', 'alt', 'width', 'height'],
      ol: ['start'],
      td: ['colspan', 'rowspan'],
      th: ['colspan', 'rowspan'],
      details: ['open'],
    },
    allowedClasses: { div: ['alert', 'alert-info', 'alert-success', 'alert-warning', 'alert-danger'] },
    allowedSchemes: ['http', 'https', 'mailto'],
    allowedSchemesByTag: { img: ['data'] },
    transformTags: {
      img: image,
      a: link,
      input: taskBox,
      span: (tagName, { id, ...others }) => ({
        tagName,
        attribs: id ? { ...others, id: anchorId(id) } : others,
      }),
    },
  });
}

/** A Markdown cell as HTML that is safe to put in a page. */
export function markdownHtml(text: string, imageAt: ImageSource, typesetter = new Typesetter()): string {
  const maths: Maths[] = [];
  const html = sanitised(
    new Marked().parse(withoutMaths(text, maths, typesetter), { async: false }),
    imageAt,
  );
  return withHeadingIds(html).replace(CODE_TAG_OR_TEXT, (piece) =>
    piece.replace(PLACEHOLDER, (_, index: string) => {
      const { source = '', html = '' } = maths[Number(index)] ?? {};
      // Markup in an attribute would end it.
      return piece.startsWith('<') ? escapeMarkup(source) : html;
    }),
  );
}
