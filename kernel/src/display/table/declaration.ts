import { BAR_POLICIES, type ScrollOptions, WHEEL_MODES } from '../../protocol/table.ts';
import { viewExpr } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import { FLOATING } from '../../types/types.ts';
import { PLOTS_CATEGORY } from '../arguments.ts';
import { tableView } from './view.ts';

function size(call: Call, parameter: string, least = 1, most = Infinity): number | undefined {
  if (!call.has(parameter)) return undefined;
  const value = Math.round(call.constant<number>(parameter, FLOATING));
  if (value >= least && value <= most) return value;
  const range = most === Infinity ? `at least ${least}` : `from ${least} to ${most}`;
  throw call.error(`'${parameter}' of table() must be ${range}.`, parameter);
}

function scrollOptions(call: Call): Partial<ScrollOptions> {
  const choice = <T extends string>(parameter: string, choices: readonly T[]): T | undefined =>
    call.has(parameter) ? call.choice(parameter, choices) : undefined;
  const options = {
    height: size(call, 'height', 80, 4000),
    vertical: choice('vertical', BAR_POLICIES),
    horizontal: choice('horizontal', BAR_POLICIES),
    wheel: choice('wheel', WHEEL_MODES),
    unit: size(call, 'unit'),
    block: size(call, 'block'),
    unitX: size(call, 'unit_x'),
    blockX: size(call, 'block_x'),
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export const TABLE: FunctionDeclaration = {
  name: 'table',
  category: PLOTS_CATEGORY,
  parameters: parameters(
    'relation: relation',
    'height?: pixels',
    'first_row?: integer',
    "vertical?: 'as-needed', 'always' or 'never'",
    "horizontal?: 'as-needed', 'always' or 'never'",
    "wheel?: 'units', 'blocks' or 'off'",
    'unit?: rows',
    'block?: rows',
    'unit_x?: pixels',
    'block_x?: pixels',
  ),
  returns: 'table',
  help:
    'Shows a relation, as it shows by itself, with other scrolling: the greatest height, the first row shown (from 1), ' +
    "each bar's policy, what the wheel does, and how far an arrow (a unit) and a Page key (a block) move.",
  example: "table(bookmark('data/buildings.shp'), height: 200, first_row: 100, block: 50)",
  check(call) {
    const relation = call.ofKind('relation', 'relation');
    const syntax = call.syntax('relation');
    const name = syntax?.kind === 'name' ? syntax.name : undefined;
    const settings = { options: scrollOptions(call), firstRow: size(call, 'first_row'), name };
    return viewExpr('table', tableView(relation, settings), [relation], settings);
  },
};
