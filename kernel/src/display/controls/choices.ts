import type { CheckboxPayload, DropdownPayload } from '../../protocol/controls.ts';
import { LaharError } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { constant } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import { BOOLEAN, FLOATING, INTEGER, isNumeric, TEXT, type Type } from '../../types/types.ts';
import { option } from '../arguments.ts';
import { controlSlot, controlView } from './control.ts';
import { literalOf } from './literals.ts';

type Option = string | number | bigint;

/** An export tries each one. */
const MOST_OPTIONS = 200;

export const CHECKBOX: FunctionDeclaration = {
  name: 'checkbox',
  category: 'controls',
  parameters: parameters(
    option('value', 'boolean', 'False if left out. A click rewrites it.'),
    'label?: text',
  ),
  returns: 'boolean',
  help: 'True or false, as the reader ticks a box.',
  example: "let defended = checkbox(true, label: 'Build the sea wall')\nif(defended, 0.2, 1.5)",
  check(call) {
    const slot = controlSlot<boolean>(call);
    const value = slot.moved ?? call.flag('value', false);
    const label = call.text('label', slot.name ?? '');
    const payload: CheckboxPayload = { control: 'checkbox', label, value };
    slot.show({
      view: controlView(payload, () => `${label && `${label} = `}${value} (checkbox)`),
      accept(input) {
        if (typeof input === 'boolean') return input;
        throw new LaharError('usage', 'This control takes true or false.');
      },
      write: (ticked) => [{ name: 'value', position: 0, literal: String(ticked) }],
    });
    return constant(BOOLEAN, value, { control: slot.id });
  },
};

/** The type of the options, and each by the text that the menu shows. Repeated and undefined ones are left out. */
function optionsOf(call: Call): { type: Type; options: Map<string, Option> } {
  const given = call.arg('options');
  const item = given.type.kind === 'list' ? given.type.item : undefined;
  if (!item || !(isNumeric(item) || item.kind === 'text'))
    throw call.mismatch('options', 'a list of text or of numbers');
  const values = (call.evaluate<(Option | null)[] | null>(given, 'options') ?? [])
    .filter((value) => value !== null)
    .filter((value) => typeof value !== 'number' || Number.isFinite(value));
  const options = new Map(values.map((value) => [String(value), value]));
  if (options.size > MOST_OPTIONS)
    throw call.error(`dropdown() takes at most ${MOST_OPTIONS} options, but has ${options.size}.`, 'options');
  return { type: item.kind === 'text' ? TEXT : item.kind === 'integer' ? INTEGER : FLOATING, options };
}

/** A `value` that is no option is a slip, unless the options follow another control. Then the first takes its place. */
function chosenOf(call: Call, names: readonly string[], moved: string | undefined): string | null {
  const given = call.optional('value');
  if (given && !isNumeric(given.type) && given.type.kind !== 'text')
    throw call.mismatch('value', 'text or a number');
  const wanted = moved ?? (given && String(call.evaluate<Option | null>(given, 'value')));
  if (wanted !== undefined && names.includes(wanted)) return wanted;
  if (wanted === undefined || call.arg('options').controls.length > 0) return names.at(0) ?? null;
  const message = `'value' of dropdown() is '${wanted}', which is not one of its options.`;
  throw call.error(message, 'value', didYouMean(wanted, names, 'The options are'));
}

export const DROPDOWN: FunctionDeclaration = {
  name: 'dropdown',
  category: 'controls',
  parameters: parameters(
    'options: list(text) or list(number)',
    option('value', 'text or number', 'The first option if left out. Choosing another rewrites it.'),
    'label?: text',
  ),
  returns: 'text or number',
  help: 'One of some options, which the reader picks from a menu. The options may depend on other controls.',
  example: "let period = dropdown([10, 100, 500], value: 100, label: 'Return period')\n1 / period",
  check(call) {
    const slot = controlSlot<string>(call);
    const { type, options } = optionsOf(call);
    const names = [...options.keys()];
    const chosen = chosenOf(call, names, slot.moved);
    const label = call.text('label', slot.name ?? '');
    const payload: DropdownPayload = { control: 'dropdown', label, options: names, chosen };
    const valueOf = (name: string | null): Option | null =>
      name === null ? null : (options.get(name) ?? null);
    slot.show({
      view: controlView(
        payload,
        () => `${label && `${label} = `}${chosen ?? 'undefined'} (one of ${names.join(', ') || 'none'})`,
      ),
      accept(input) {
        if (typeof input === 'string' && options.has(input)) return input;
        throw new LaharError('usage', 'There is no such option.');
      },
      write: (name) => [
        { name: 'value', position: 1, literal: literalOf(type, valueOf(name), true) ?? null },
      ],
    });
    return constant(type, valueOf(chosen), { control: slot.id });
  },
};
