// The replies that help with typing a cell.
import { textField } from './contents.ts';
import type { Evaluator } from './evaluator.ts';
import { toCodePointOffset, toUtf16Offset } from './offsets.ts';
import type { Message } from './wire.ts';

export async function complete(evaluator: Evaluator, request: Message): Promise<object> {
  const code = textField(request, 'code');
  const cursor = toUtf16Offset(code, request.content.cursor_pos);
  const { from, to, items } = await evaluator.call('complete', [code, cursor]);
  const [start, end] = [toCodePointOffset(code, from), toCodePointOffset(code, to)];
  return {
    status: 'ok',
    matches: items.map(({ text }) => text),
    cursor_start: start,
    cursor_end: end,
    metadata: { _jupyter_types_experimental: items.map((item) => ({ ...item, start, end })) },
  };
}

export async function inspect(evaluator: Evaluator, request: Message): Promise<object> {
  const code = textField(request, 'code');
  const cursor = toUtf16Offset(code, request.content.cursor_pos);
  const bundle = await evaluator.call('inspect', [code, cursor]);
  return { status: 'ok', found: bundle !== undefined, data: bundle ?? {}, metadata: {} };
}

export function isComplete(evaluator: Evaluator, request: Message): Promise<object> {
  return evaluator.call('isComplete', [textField(request, 'code')]);
}
