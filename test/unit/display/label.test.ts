import { expect, test } from 'vitest';
import { anchorLabel, type LabelPayload, labelStart } from '../../../kernel/src/protocol/label.ts';
import { problemOf } from '../../support/evaluate.ts';
import { TestNotebook } from '../../support/notebook.ts';
import { render } from './plot/render.ts';

async function labelOf(args: string): Promise<LabelPayload> {
  return (await render<LabelPayload>(`label(${args})`)).payload;
}

test.each([
  ["'# of ## is #', 1, 'two'", '1 of # is two'],
  ["'###', 5", '#5'],
  ["'# # # #', 0 / 0, null_of('text'), 1 / 0", 'undefined undefined ∞ undefined'],
  ["'one #', 1, 2", 'one 1'],
  ["'# #', '#', '$&'", '# $&'],
  ["'a\\nb #', [0.5, 1 / 3]", 'a\nb [0.5, 0.3333]'],
  ["'# # #', pi, -pi * 1000, 0.1 + 0.2, width: 10", '3.14159265 -3141.5927 0.3'],
  ["'# # # #', pi, -pi * 1000, 0.1 + 0.2, -0.1393669", '3.142 -3142 0.3 -0.1394'],
  ["'# # # #', 119015.9512, round(119015.9512, 2), 2050, 9999.7001", '119,016 119,015.95 2050 10,000'],
  [
    "'# # # #', pi * 1e-9, pi * 1e20, 9007199254740993, [12000, 5]",
    '3.142e-9 3.142e20 9,007,199,254,740,993 [12000, 5]',
  ],
  ["'# # # #', pi, 1234567, 0.000012345, 123456, width: 6", '3.1416 1.23e6 1.2e-5 123456'],
  ["'#', pi, width: 1", '3.1416'],
  ["'# #', 0.1 + 0.2, 9007199254740993, width: 25", '0.3 9007199254740993'],
  ["'#', derivative(x -> x^2)", 'x -> 2 * x'],
])('label(%s) reads %j', async (args, text) => {
  expect((await labelOf(args)).text).toBe(text);
});

test.each([
  ['', {}, [3, 3]],
  [", position: 'top-center'", {}, [80, 3]],
  [", position: 'top-right'", {}, [157, 3]],
  [", position: 'center-left'", {}, [3, 45]],
  [", position: 'centre'", {}, [80, 45]],
  [", position: 'CENTER_RIGHT'", {}, [157, 45]],
  [", position: 'bottom left', offset: 10", {}, [10, 80]],
  [", position: 'bottom'", {}, [80, 87]],
  [", position: 'bottom-right'", {}, [157, 87]],
  ['', { x: 50, y: 50 }, [53, 53]],
  [", position: 'bottom-right'", { x: 50, y: 50 }, [7, 37]],
  [", position: 'bottom-center'", { x: 50 }, [30, 87]],
  ['', { x: 190, y: -30 }, [160, 0]],
  [', clamp: false', { x: 190, y: -30 }, [193, -27]],
  ['', { x: 50, y: NaN }, undefined],
])("label('a'%s) at %j has its corner at %j", async (args, point, corner) => {
  const anchors = anchorLabel(await labelOf(`'a'${args}`), { width: 200, height: 100 }, point);
  expect(anchors && [labelStart(anchors[0], 40), labelStart(anchors[1], 10)]).toEqual(corner);
});

test('takes a point, a font, colours and a frame', async () => {
  const args =
    "'a', at: [1, sqrt(-1)], font: 'bold italic 16px Times New Roman', color: '#F00', frame: 99, justify: 'right'";
  expect(await labelOf(args)).toMatchObject({
    ...{ x: 1, y: NaN, bold: true, italic: true, size: 16, family: 'Times New Roman' },
    ...{ colour: '#f00', frame: 25, justify: 'right' },
  });
});

test.each(["label('$# to $#', 5, 9)", "slider(0, 1, label: '$5 to $9')", "input(value: {a: '$5 to $9'})"])(
  'MathJax is told to leave the dollars of %s',
  async (source) => {
    const { bundle } = (await TestNotebook.ran([source])).output(0);
    expect(bundle['text/html']).toMatch(/^<div class="tex2jax_ignore mathjax_ignore">.*\$5 to \$9/);
  },
);

test('its text stays text in HTML', async () => {
  const bundle = await (await render("label('<b>#', '</b>&')")).fallback();
  expect(bundle['text/html']).toContain('>&lt;b&gt;&lt;/b&gt;&amp;</div>');
  expect(bundle['text/plain']).toBe('<b></b>&');
});

test.each([
  ["position: 'up'", 'position'],
  ["justify: 'both'", 'justify'],
  ["background: 'url(x)'", 'background'],
  ["font: 'serif; color: red'", 'font'],
  ['at: 3', 'at'],
])('%s is an error that names it', async (argument, name) => {
  expect((await problemOf(labelOf(`'a', ${argument}`))).message).toContain(`'${name}' of label()`);
});
