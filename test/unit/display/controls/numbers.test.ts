import { describe, expect, test } from 'vitest';
import { advance } from '../../../../labextension/src/controls/playback.ts';
import { lastStop, nearestStop, valueAtStop } from '../../../../kernel/src/protocol/number-range.ts';
import { TestKernel, TestNotebook } from '../../../support/notebook.ts';

async function payloadOf(call: string): Promise<Record<string, unknown>> {
  return (await TestNotebook.ran([call])).output(0).payload;
}

describe('slider', () => {
  test.each([
    ['slider()', { value: 0, range: { min: -5, max: 5, step: 0.01 }, ticks: [], vertical: false, box: true }],
    ['slider(0, 1, intervals: 4)', { value: 0.5, range: { step: 0.25 } }],
    ['slider(0, 1, intervals: 0)', { range: { step: 0.001 } }],
    ['slider(0, 2, value: 7)', { value: 2 }],
    ['slider(10, 0, value: -3)', { value: 0, range: { min: 10, max: 0, step: 0.01 } }],
    ['slider(0.5, 7.5, value: 2.6, integer: true)', { value: 3, range: { min: 1, max: 7, step: 1 } }],
    ['slider(0.2, 0.8, integer: true)', { value: null, range: null }],
    ["slider(0, null_of('floating'))", { value: null, range: null }],
    ['slider(sqrt(-1), 1)', { value: null, range: null }],
    ['slider(3, 3)', { value: 3 }],
    ['slider(0, 0.6, ticks: true, vertical: true)', { ticks: [0, 0.3, 0.6], vertical: true }],
    ['slider(0, 1, ticks: [0.25, 4])', { ticks: [0.25] }],
  ])('%s', async (call, expected) => {
    expect(await payloadOf(call)).toMatchObject(expected);
  });

  test('is an integer in integer mode', async () => {
    expect(
      (await new TestKernel().run('let n = slider(0, 9, value: 3, integer: true)\nrange(0, n)'))[1],
    ).toBe('[0, 1, 2]');
  });

  test('has live limits and intervals, which clamp it', async () => {
    const notebook = await TestNotebook.ran([
      'let top = slider(0, 10, value: 10)',
      'let a = slider(0, top, value: 8, intervals: top)',
      'a',
    ]);
    await notebook.move(notebook.output(0), 4);
    expect(notebook.output(1).payload).toMatchObject({ value: 4, range: { max: 4, step: 1 } });
    expect(notebook.text(2)).toBe('4.0');
  });

  test('shares one value with those tied to it, which the first one stores', async () => {
    const notebook = await TestNotebook.ran([
      'let a = slider(0, 10, value: 1)',
      'let b = slider(tie: a)\nlet c = slider(0, 5, tie: b)',
      '[a, b, c]',
    ]);
    await notebook.move(notebook.output(1, 1), 4);
    expect(notebook.text(2)).toBe('[4.0, 4.0, 4.0]');
    expect(notebook.output(1).payload).toMatchObject({ value: 4, range: { min: 0, max: 10 } });
    expect(notebook.cells[0].source).toContain('value: 4');
    expect(notebook.cells[1].source).not.toContain('value');
    await notebook.ask({ type: 'reset', output: notebook.output(1).id });
    expect(notebook.text(2)).toBe('[1.0, 1.0, 1.0]');
  });

  test('writes any number so that it reads back the same', async () => {
    const notebook = await TestNotebook.ran(['let a = slider(-1e30, 1e30)']);
    for (const value of [1e-7, -0.1 - 0.2, 2e19, -1e30, 12]) {
      await notebook.move(notebook.output(0), value);
      await notebook.run(0);
      expect(notebook.output(0).payload.value).toBe(value);
    }
  });

  test('a step that does not divide its range ends short, and no stop is noisy', () => {
    const range = { min: 1, max: 0, step: 0.3 };
    expect(Array.from({ length: lastStop(range) + 1 }, (_, stop) => valueAtStop(stop, range))).toEqual([
      1, 0.7, 0.4, 0.1, 0,
    ]);
    expect([0.86, 0.84, 0.04, -3].map((value) => nearestStop(value, range))).toEqual([0, 1, 4, 4]);
    expect(valueAtStop(501, { min: -5, max: 5, step: 0.01 })).toBe(0.01);
  });
});

describe('animator', () => {
  test.each([
    ['animator(0, 1)', { value: 0, range: { min: 0, max: 1, step: 0.01 }, loop: 'once' }],
    ['animator()', { value: 0, range: { min: 0, max: Infinity, step: 1 } }],
    ['animator(intervals: 7.4)', { range: { min: 0, max: 7, step: 1 } }],
    ['animator(intervals: -3)', { range: { max: 1 } }],
    ['animator(intervals: 1e9)', { range: { max: 100_000 } }],
    ["animator(2, 1, frame_ms: 1, loop: 'back_and_forth')", { value: 2, frameMs: 5, loop: 'back-and-forth' }],
    ['animator(0, 1, undefined_when_stopped: true)', { value: null }],
    ["animator(controls: ['next'], captions: {next: 'On'})", { parts: ['next'], captions: { next: 'On' } }],
  ])('%s', async (call, expected) => {
    expect(await payloadOf(call)).toMatchObject(expected);
  });

  test('is undefined again after a stop, if asked', async () => {
    const source = 'let t = animator(0, 1, undefined_when_stopped: true)';
    const notebook = await TestNotebook.ran([source, 't + 1']);
    await notebook.move(notebook.output(0), 0.5);
    expect(notebook.text(1)).toBe('1.5');
    await notebook.move(notebook.output(0), null);
    expect([notebook.text(1), notebook.cells[0].source]).toEqual(['null', source]);
  });

  test('drives a slider, within its limits', async () => {
    const notebook = await TestNotebook.ran(['let a = slider(2, 4, step: 0.5)', 'animator(drives: a)', 'a']);
    expect(notebook.output(1).payload).toMatchObject({ range: { min: 2, max: 4, step: 0.5 } });
    await notebook.move(notebook.output(1), 3.5);
    expect([notebook.text(2), notebook.cells[0].source]).toEqual([
      '3.5',
      'let a = slider(2, 4, step: 0.5, value: 3.5)',
    ]);
  });

  test.each([
    ['once', [1, 2]],
    ['loop', [1, 2, 0, 1, 2, 0]],
    ['back-and-forth', [1, 2, 1, 0, 1, 2]],
  ] as const)('plays three frames %s', (loop, expected) => {
    const frames: number[] = [];
    let head = advance({ frame: 0, direction: 1 }, 2, loop);
    for (; head && frames.length < 6; head = advance(head, 2, loop)) frames.push(head.frame);
    expect(frames).toEqual(expected);
  });
});

test.each([
  ["slider('a', 1)", "'min' of slider() must be a number"],
  ['slider(0, 1, step: 0)', "'step' of slider() must be above 0"],
  ['slider(0, 1, step: 0.1, intervals: 5)', "'step' or 'intervals'"],
  ['slider(0, 9, step: 0.5, integer: true)', "'step' of an integer slider()"],
  ['slider(ticks: 1)', "'ticks' of slider()"],
  ['slider(label: 3)', "'label' of slider()"],
  ['slider(valeu: 3)', "Did you mean 'value'?"],
  ['slider(tie: 3)', "'tie' of slider() must name a slider"],
  ["animator(loop: 'twice')", "'loop' of animator() cannot be 'twice'"],
  ["animator(controls: ['nxt'])", "Did you mean 'next'?"],
  ['animator(captions: {start: 1})', "'captions' of animator()"],
  ['let f(x) = x * slider()\nf(1)', 'cannot be inside a function'],
  ['input(value: {x: 1}) -> select({x * slider() as y})', 'cannot be inside a row expression'],
])('%j is an error', async (source, message) => {
  expect((await new TestKernel().run(source))[0]).toContain(message);
});
