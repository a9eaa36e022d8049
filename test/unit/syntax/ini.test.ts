import { describe, expect, it } from 'vitest';
import { formatProblem } from '../../../kernel/src/protocol/format-problem.ts';
import { type IniFile, parseIni } from '../../../kernel/src/syntax/index.ts';

const parse = (text: string): IniFile => parseIni({ name: 'project.ini', text });
const values = (text: string): string[] =>
  parse(`[s]\n${text}`).sections[0].entries.map((e) => `${e.key}|${e.text}`);

describe('INI text', () => {
  it.each([
    ['a = b = c', ['a|b = c']],
    ['  a=1\n; note\n# note\na =', ['a|1', 'a|']],
    ['a = x#y # note', ['a|x#y']],
    ['a = # note', ['a|']],
    ["a = b = 'Lot #4' # Bob's", ["a|b = 'Lot #4'"]],
    ["a = Bob's model # it's old", ["a|Bob's model"]],
    ['a = one \\\n    two \\ # note\n three\nb = 1', ['a|one two three', 'b|1']],
    ['a = C:\\out\\\nb = 1', ['a|C:\\out\\', 'b|1']],
    ['a = """\n[x] # kept\n""" # note\nb = 1', ['a|[x] # kept', 'b|1']],
    ["a = '''x = 'y''''\nb = ```z```", ["a|x = 'y'", 'b|z']],
    ["a = ''", ["a|''"]],
  ])('%j', (text, expected) => {
    for (const lineEnd of ['\n', '\r\n', '\r'])
      expect(values(text.replaceAll('\n', lineEnd))).toEqual(expected);
  });

  it('keeps brackets and spaces in a title', () => {
    expect(parse('[ model a [b].c ] # note').sections[0].title).toBe('model a [b].c');
  });

  it('points into the file from inside a value', () => {
    const [first, second] = parse('[s]\n\nfilter = a > b\nnext = c \\\n  + d').sections[0].entries;
    const at = (source: typeof first.source, mark: string): string[] => {
      const from = source.text.indexOf(mark);
      return formatProblem({ kind: 'type', message: '', span: { source, from, to: from + 1 } })
        .split('\n')
        .slice(1);
    };
    expect(at(first.source, 'b')).toEqual([
      '  --> project.ini, line 3, column 14',
      ' 3 | filter = a > b',
      '   |              ^',
    ]);
    expect(at(second.source, 'd')[0]).toContain('line 5, column 5');
  });

  it('marks only the section that holds a bad line', () => {
    const { sections, problems } = parse('k = 1\n[a]\nlocation: x\n[b]\nk = 1\n[c\n[d]\nk = """');
    expect(problems.map(({ message }) => message)).toEqual(["'k' is outside any section."]);
    expect(sections.map(({ problem }) => problem?.message)).toEqual([
      "Expected 'key = value'.",
      undefined,
      "A section's header must end with ']'.",
      'The closing """ is missing.',
    ]);
  });
});
