import type { ArgumentEdit } from '../../protocol/messages.ts';
import { parseNumber } from '../../protocol/number-range.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { quoteText } from '../../syntax/index.ts';
import { membersOf } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import type { Expr } from '../../types/expr.ts';
import { listOf, TEXT, typeText } from '../../types/types.ts';
import { controlHost, type Preset } from './control.ts';
import { listLiteral, literalOf, numberLiteral } from './literals.ts';

/** One thing that a preset can set: an argument of a binding's call, or its literal. */
interface Target {
  readonly binding: string;
  readonly argument: Omit<ArgumentEdit, 'literal'> | 'start';
  /** As the reader is told it: `text`, `list(number)`. */
  readonly type: string;
}

type Setting = readonly [target: Target, literal: string];

const PLOT_LIMITS = ['x_min', 'x_max', 'y_min', 'y_max'];

function findTarget(call: Call, parameter: string, binding: string, name?: string): Target {
  const { environment } = call;
  const value = environment.binding(binding);
  const form = controlHost(call)?.formOf(binding);
  if (!value) {
    const hint = didYouMean(binding, environment.bindingNames()) ?? 'Define it with let, above the menu.';
    throw call.error(`examples() sets '${binding}', which is not defined.`, parameter, hint);
  }
  if (typeof form !== 'object') {
    if (form !== 'literal' || name !== undefined) {
      const wanted = name === undefined ? 'a control, a call or a literal' : 'a call';
      throw call.error(`examples() cannot set '${binding}': it must be a let of ${wanted}.`, parameter);
    }
    return { binding, argument: { name: 'value', position: 0 }, type: typeText(value.type) };
  }
  if (name === 'start' && form.callee === 'animator') return { binding, argument: 'start', type: 'start' };
  const declared = environment.declaration(form.callee)?.parameters ?? [];
  const wanted = name ?? (declared.some((p) => p.name === 'value') ? 'value' : declared[0]?.name);
  const index = declared.findIndex((p) => p.name === wanted || p.aliases?.includes(wanted));
  if (index < 0) {
    const known = declared.map((p) => p.name);
    const message = `examples() sets '${wanted ?? 'value'}' of '${binding}', but ${form.callee}() has no such argument.`;
    throw call.error(message, parameter, didYouMean(wanted ?? '', known, 'It takes'));
  }
  const position = declared.slice(0, index + 1).some((p) => p.rest) ? undefined : index;
  const { aliases, type } = declared[index];
  return { binding, argument: { name: declared[index].name, aliases, position }, type };
}

/** A plot's own value is its four limits. */
function isPlot(call: Call, binding: string): boolean {
  const form = controlHost(call)?.formOf(binding);
  return typeof form === 'object' && form.callee === 'plot';
}

function toPreset(settings: readonly Setting[]): Preset {
  return {
    edits: settings.flatMap(([{ binding, argument }, literal]) =>
      argument === 'start' ? [] : [{ binding, edit: { ...argument, literal } }],
    ),
    starts: settings
      .filter(([{ argument }, literal]) => argument === 'start' && literal !== 'false')
      .map(([{ binding }]) => binding),
  };
}

function structPreset(call: Call, title: string, preset: Expr): Preset {
  if (preset.type.kind !== 'struct') {
    throw call.error(`The preset '${title}' of examples() must be a struct: {name: value}.`, 'presets');
  }
  const setting = (binding: string, name: string | undefined, value: Expr): Setting => {
    const target = findTarget(call, 'presets', binding, name);
    const isData = !['function', 'view', 'relation', 'coverage'].includes(value.type.kind);
    const literal = isData ? literalOf(value.type, call.evaluate(value, 'presets')) : undefined;
    if (literal !== undefined) return [target, literal];
    throw call.error(
      `The preset '${title}' must give '${binding}' numbers, text or lists of them.`,
      'presets',
    );
  };
  return toPreset(
    membersOf(preset).flatMap(([binding, value]) => {
      if (value.type.kind === 'struct' && controlHost(call)?.formOf(binding) !== 'literal') {
        return membersOf(value).map(([name, argument]) => setting(binding, name, argument));
      }
      if (!isPlot(call, binding)) return [setting(binding, undefined, value)];
      if (value.op === 'list' && value.args.length === PLOT_LIMITS.length) {
        return PLOT_LIMITS.map((name, index) => setting(binding, name, value.args[index]));
      }
      const message = `The preset '${title}' must give the plot '${binding}' [${PLOT_LIMITS.join(', ')}], or a struct of its arguments.`;
      throw call.error(message, 'presets');
    }),
  );
}

function tokenLiteral(token: string, { type }: Target): string | undefined {
  if (type === 'start') return String(!/^(skip|false)$/i.test(token));
  if (type === 'text' || type.endsWith(' or text')) return quoteText(token);
  if (type.includes('boolean') && /^(true|false)$/i.test(token)) return token.toLowerCase();
  const numbers = token.split(',').map(parseNumber);
  if (!numbers.every((number) => number !== undefined))
    return type.includes('text') ? quoteText(token) : undefined;
  const literals = numbers.map(numberLiteral);
  return literals.length > 1 || type.startsWith('list') ? listLiteral(literals) : literals[0];
}

/** `title;token;token`. An empty token leaves its target alone, and a blank one is empty text. */
function linePreset(call: Call, line: string, template: readonly (readonly Target[])[]): Preset {
  const [title, ...tokens] = line.split(';');
  const fail = (fault: string): Error =>
    call.error(`The preset '${title.trim()}' of examples() ${fault}.`, 'presets');
  if (tokens.slice(template.length).some((token) => token !== ''))
    throw fail("has more tokens than its 'template'");
  const settings = template.flatMap((targets, index): Setting[] => {
    const token = tokens[index];
    if (!token) return [];
    const pieces = targets.length > 1 ? token.split(',') : [token];
    if (pieces.length !== targets.length) throw fail(`needs ${targets.length} values in '${token.trim()}'`);
    return targets.map((target, piece) => {
      const literal = tokenLiteral(pieces[piece].trim(), target);
      if (literal === undefined)
        throw fail(`gives '${target.binding}' '${pieces[piece].trim()}', which is not ${target.type}`);
      return [target, literal];
    });
  });
  return toPreset(settings);
}

/** An entry is `name`, `name.argument`, or several of those with commas between, for a token of as many values. */
function readTemplate(call: Call): Target[][] {
  return call.constant<readonly string[]>('template', listOf(TEXT)).map((entry) =>
    entry.split(',').flatMap((path) => {
      const [binding, name] = path.trim().split('.') as [string, string?];
      const names = name === undefined && isPlot(call, binding) ? PLOT_LIMITS : [name];
      return names.map((each) => findTarget(call, 'template', binding, each));
    }),
  );
}

/** Whether all that a preset sets is as it set it. */
export function isInForce(call: Call, { edits }: Preset): boolean {
  const tight = (source: string | null | undefined): string | undefined => source?.replace(/\s/g, '');
  return edits.every(({ binding, edit }) => {
    if (tight(controlHost(call)?.argumentOf(binding, edit)) === tight(edit.literal)) return true;
    // A slider spells a number its own way, and a tied one holds none.
    const value = call.environment.binding(binding);
    return edit.name === 'value' && value?.op === 'constant' && value.value === Number(edit.literal);
  });
}

/** Each title, with a function that reads and checks its preset. */
export function readPresets(call: Call): Map<string, () => Preset> {
  const presets = call.arg('presets');
  if (presets.type.kind === 'struct') {
    if (call.has('template'))
      throw call.error("'template' of examples() goes with presets given as text.", 'template');
    return new Map(
      membersOf(presets).map(([title, preset]) => [title, () => structPreset(call, title, preset)]),
    );
  }
  if (presets.type.kind !== 'list') throw call.mismatch('presets', 'a struct of presets, or a list of text');
  const byTitle = new Map<string, () => Preset>();
  for (const line of call.constant<readonly string[]>('presets', listOf(TEXT))) {
    const title = line.split(';')[0].trim();
    if (title === '' || byTitle.has(title)) {
      throw call.error(`Each of the 'presets' of examples() needs a title of its own: '${line}'.`, 'presets');
    }
    byTitle.set(title, () => linePreset(call, line, readTemplate(call)));
  }
  return byTitle;
}
