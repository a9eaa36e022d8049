import { button, element } from '../core/dom.ts';
import { piecesOf } from '../editor/highlighting.ts';

const BLOCKS = 'details.lahar-Page-code';
/** Lahar's own lexer leaves a `%%python` cell in one piece. */
const PYTHON =
  /(?<Comment>#.*)|(?<Text>"""[^]*?"""|'''[^]*?'''|"(?:\\.|[^"\n])*"|'(?:\\.|[^'\n])*')|(?<Number>\b\d[\d_.]*(?:e[+-]?\d+)?)|\b(?<Keyword>and|as|class|def|elif|else|except|for|from|if|import|in|is|lambda|not|or|raise|return|try|while|with|yield|None|True|False)\b/g;

interface Coloured {
  readonly name: string;
  readonly from: number;
  readonly to: number;
}

function pythonPieces(text: string, offset: number): Coloured[] {
  return Array.from(text.slice(offset).matchAll(PYTHON), ({ 0: { length }, index, groups = {} }) => ({
    name: Object.keys(groups).find((name) => groups[name]) ?? '',
    from: offset + index,
    to: offset + index + length,
  }));
}

function showCode(block: Element, text: string): void {
  const pieces = piecesOf(text).flatMap((piece): Coloured[] =>
    piece.name === 'Python' ? pythonPieces(text, piece.from) : [piece],
  );
  let end = 0;
  const nodes = pieces.flatMap(({ name, from, to }) => {
    const before = text.slice(end, from);
    end = to;
    return [before, element('span', { 'data-token': name }, text.slice(from, to))];
  });
  block.querySelector('pre code')?.replaceChildren(...nodes, text.slice(end));
  block.querySelector('summary code')?.replaceChildren(text.trim().split('\n')[0]);
}

/** Colours the code of every cell, and gives a button that folds or unfolds it all. */
export function setUpCode(): HTMLButtonElement {
  const blocks = [...document.querySelectorAll<HTMLDetailsElement>(BLOCKS)];
  for (const block of blocks) showCode(block, block.querySelector('pre code')?.textContent ?? '');
  let isOpen = false;
  const toggle = button('Show code', () => {
    isOpen = !isOpen;
    for (const block of blocks) block.open = isOpen;
    toggle.textContent = isOpen ? 'Hide code' : 'Show code';
  });
  toggle.hidden = blocks.length === 0;
  return toggle;
}

/** Shows a cell's code as a control has rewritten it, unless the page leaves that code out. */
export function replaceCode(section: Element, text: string): void {
  const block = section.querySelector(BLOCKS);
  if (block) showCode(block, text);
}
