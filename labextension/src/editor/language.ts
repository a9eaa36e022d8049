import {
  defineLanguageFacet,
  indentNodeProp,
  Language,
  languageDataProp,
  type TreeIndentContext,
} from '@codemirror/language';
import {
  type Input,
  NodeSet,
  type PartialParse,
  parseMixed,
  Parser,
  Tree,
  type TreeFragment,
} from '@lezer/common';
import { NODE_NAMES, NODE_TYPES, piecesOf } from './highlighting.ts';
import { indentation } from './indentation.ts';

const DATA = defineLanguageFacet({
  commentTokens: { line: '#' },
  closeBrackets: { brackets: ['(', '[', '{', "'", '"'] },
  indentOnInput: /^\s*(->|[)\]}])$/,
});

/** Null keeps the indentation of the line above. */
function indent(context: TreeIndentContext): number | null {
  const { from } = context.lineAt(context.pos);
  const before = context.state.sliceDoc(0, from);
  if (before.trimStart().startsWith('%%')) return null;
  return indentation(
    context.simulatedBreak === null ? before : `${before}\n`,
    context.textAfter,
    context.unit,
  );
}

const NODES = new NodeSet(NODE_TYPES).extend(
  languageDataProp.add({ Script: DATA }),
  indentNodeProp.add({ Script: indent }),
);

/** Makes a flat tree from the kernel's own lexer. Cells and pipelines are short, so each change reads them whole. */
class TokenParser extends Parser {
  private readonly _withPython: ReturnType<typeof parseMixed>;

  constructor(python: Parser | undefined) {
    super();
    this._withPython = parseMixed(({ name }) => (name === 'Python' && python ? { parser: python } : null));
  }

  createParse(
    input: Input,
    fragments: readonly TreeFragment[],
    ranges: readonly { from: number; to: number }[],
  ): PartialParse {
    const [start, end] = [ranges[0].from, ranges[ranges.length - 1].to];
    const advance = (): Tree => {
      const pieces = piecesOf(input.read(start, end));
      const children = pieces.map(
        ({ name, from, to }) => new Tree(NODES.types[NODE_NAMES.indexOf(name)], [], [], to - from),
      );
      return new Tree(
        NODES.types[0],
        children,
        pieces.map(({ from }) => from),
        end - start,
      );
    };
    const parse = { advance, parsedPos: end, stoppedAt: null, stopAt: () => undefined };
    return this._withPython(parse, input, fragments, ranges);
  }
}

/** `python` reads the body of a `%%python` cell. */
export function laharLanguage(python: Language | undefined): Language {
  return new Language(DATA, new TokenParser(python?.parser), [], 'lahar');
}
