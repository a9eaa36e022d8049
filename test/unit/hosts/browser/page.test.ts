import { describe, expect, it } from 'vitest';
import { pageHost } from '../../../../kernel/src/hosts/browser/host.ts';
import { pack, unpack, Unpackable } from '../../../../kernel/src/hosts/browser/packing.ts';
import {
  displayPagePath,
  NOTEBOOK_FOLDER,
  resolvePagePath,
} from '../../../../kernel/src/hosts/browser/page-paths.ts';
import { markdownHtml } from '../../../../kernel/src/hosts/cli/export/markdown.ts';
import { Typesetter } from '../../../../kernel/src/hosts/cli/export/maths.ts';

const host = pageHost(() => undefined);

describe('packing', () => {
  it('keeps what JSON would lose, and what is shared', () => {
    const shared = Float64Array.of(9, 1.5, NaN, 9).subarray(1, 3);
    const value = {
      numbers: [NaN, -0, Infinity, 2n ** 62n, undefined, null, ['number', '1'], [0]],
      map: new Map([['a', new Set([1, 'é\ud800'])]]),
      buffer: Uint8Array.of(1, 2, 3).buffer,
      twice: [shared, shared],
    };
    const copy = unpack<typeof value>(pack(value), host);
    expect(copy).toStrictEqual(value);
    expect(copy.twice[0]).toBe(copy.twice[1]);
    expect(copy.twice[0].buffer.byteLength).toBe(16);
  });

  it('refuses what is not plain data', () => {
    for (const value of [{ run: () => 1 }, [new Date()]]) expect(() => pack(value)).toThrow(Unpackable);
  });
});

it.each([
  ['data/../a.csv', 'a.csv'],
  ['..\\..\\data\\a.csv', '../../data/a.csv'],
  ['./', '.'],
  ['/srv/x/../a.csv', '/srv/a.csv'],
  ['C:\\data\\a.csv', 'C:/data/a.csv'],
])('the path %s is %s in a page', (given, shown) => {
  const path = resolvePagePath(NOTEBOOK_FOLDER, given);
  expect(displayPagePath(path)).toBe(shown);
  expect(resolvePagePath('/elsewhere', path)).toBe(path);
});

describe('Markdown', () => {
  const html = (text: string): string =>
    markdownHtml(text, (address) => (address === 'a.png' ? 'data:image/png;base64,AA==' : undefined));
  const maths = (text: string): string[] =>
    Array.from(html(text).matchAll(/x-tex">([^<]*)/g), ([, tex]) => tex.trim());

  it('finds maths before emphasis and lists, and not in code or prices', () => {
    expect(maths('$a_1 * b_2 * c$ and\n\n$$\nx\n- y\n$$\n\n\\begin{aligned}z\\end{aligned}')).toEqual([
      'a_1 * b_2 * c',
      'x\n- y',
      '\\begin{aligned}z\\end{aligned}',
    ]);
    const plain = '`$rise` or `$x`, \\$a\\$, from $5 to $10\n\n```\n$a$\n```\n\n    $b$';
    expect(maths(plain)).toEqual([]);
    expect(html(plain)).toContain('$a$, from $5 to $10');
    expect(html(plain)).toContain('<code>$b$');
  });

  it.each([
    '<script>run()</script><style>p{}</style><iframe src="https://example.org"></iframe>',
    '<img src="a.png" onerror="run()"><svg onload="run()"></svg><p style="position:fixed" id="lahar-part-shell">',
    '[link](javascript:run()) <a href=" javascript:run()">link</a>',
    '<img src="a.png" alt="$x$ onerror">',
    '$\\href{javascript:run()}{x}$ $</span><script>run()</script>$',
    '![remote](https://example.org/a.png)',
  ])('lets nothing run or load in %s', (text) => {
    const tags = html(text).match(/<[^>]*>/g) ?? [];
    expect(
      tags.filter((tag) =>
        /^<(script|style|iframe)|\son\w+=|="\s*javascript:|src="(?!data:)|\sid=|fixed|.</.test(tag),
      ),
    ).toEqual([]);
  });

  it('sets maths as JupyterLab does: macros and tags hold below, and nothing numbers itself', () => {
    const typesetter = new Typesetter();
    const [, , uses, aligned] = [
      '$\\newcommand{\\R}{Q} \\renewcommand\\twice[1]{#1#1} \\DeclareMathOperator{\\Var}{Var}$',
      '$$x = 1 \\tag{7}\\label{first}$$',
      '$\\R \\twice{z} \\Var \\eqref{first}$',
      '\\begin{align}a &= b\\end{align}',
    ].map((text) => markdownHtml(text, () => undefined, typesetter));
    expect([...typesetter.faults]).toEqual([]);
    expect(uses.slice(uses.indexOf('katex-html')).replace(/^[^>]*>|<[^>]*>|\s/g, '')).toBe('QzzVar(7)');
    expect(aligned).not.toContain('eqn-num');
  });

  it('notes maths that it cannot set', () => {
    const typesetter = new Typesetter();
    expect(markdownHtml('$\\nope$', () => undefined, typesetter)).toContain('\\nope');
    expect([...typesetter.faults]).toEqual([['\\nope', 'Undefined control sequence: \\nope']]);
  });

  it("keeps JupyterLab's alert boxes, and no other class", () => {
    expect(html('<div class="alert alert-info lahar-Page">Tip</div>')).toBe(
      '<div class="alert alert-info">Tip</div>',
    );
  });

  it('keeps harmless HTML and local images', () => {
    expect(html('m<sup>2</sup> ![A](a.png)')).toBe(
      '<p>m<sup>2</sup> <img alt="A" src="data:image/png;base64,AA==" /></p>\n',
    );
  });
});
