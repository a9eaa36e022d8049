import { type Table, tableRows } from '../../../columns/column.ts';
import { viewOf } from '../../../display/bundle.ts';
import { cellText, jsonText } from '../../../formats/tabular/leaves.ts';
import { valueText } from '../../../library/value-text.ts';
import { modelEnvironment } from '../../../project/model.ts';
import { LaharError } from '../../../protocol/errors.ts';
import { printable } from '../../../protocol/text-width.ts';
import { parseExpression } from '../../../syntax/index.ts';
import { check } from '../../../types/check.ts';
import { type Expr, hasTrait, Trait } from '../../../types/expr.ts';
import { rootScope } from '../../../types/scope.ts';
import { isNumeric, listOf } from '../../../types/types.ts';
import { type Context, withContext } from '../context.ts';
import { givenParameters } from '../given-parameters.ts';
import type { Invocation } from '../invocation.ts';

/** Functions, plots and the like have no value to print, but do have a text form. */
async function printPicture(expr: Expr, { engine, terminal, flags }: Context): Promise<void> {
  const rendering = await viewOf(expr).render({
    engine,
    state: {},
    warn: (message) => terminal.warn({ message }),
  });
  const text = String((await rendering.fallback())['text/plain']);
  terminal.print(flags.json ? JSON.stringify(text) : text);
}

function printTable(table: Table, { terminal, flags }: Context): void {
  const { members } = table.type;
  const rows = tableRows(table);
  if (flags.json) return terminal.print(jsonText(listOf(table.type), rows));
  terminal.table(
    rows.map((row) => row.map((value, index) => printable(cellText(members[index].type, value)))),
    {
      header: members.map(({ name }) => printable(name)),
      columns: members.map(({ type }) => (isNumeric(type) ? { align: 'right' } : { maxWidth: 60 })),
      width: Infinity,
    },
  );
}

export async function evaluate(invocation: Invocation, text: string): Promise<void> {
  if (/^--[a-z][\w-]*(=|$)/i.test(text)) throw new LaharError('usage', `There is no option '${text}'.`);
  await withContext(invocation, async (context) => {
    const { project, engine, terminal, flags, directory } = context;
    const { environment, warnOfUnused, checking } = modelEnvironment(
      undefined,
      givenParameters(context),
      project,
      context.environment,
    );
    const source = { name: 'expression', text, directory };
    const expr = checking(source, () => check(parseExpression(source), rootScope(environment, text)));
    warnOfUnused();
    const { type } = expr;
    if (hasTrait(expr, Trait.compileTime) || type.kind === 'function') return printPicture(expr, context);
    const value = await engine.evaluate(expr);
    if (type.kind === 'relation' && value !== null) return printTable(value as Table, context);
    terminal.print(flags.json ? jsonText(type, value) : valueText(type, value));
  });
}
