import type { ExamplesPayload } from '../../protocol/controls.ts';
import { LaharError } from '../../protocol/errors.ts';
import { didYouMean } from '../../protocol/suggest.ts';
import { quoteText } from '../../syntax/index.ts';
import { constant } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import { type FunctionDeclaration, parameters } from '../../types/declaration.ts';
import { TEXT } from '../../types/types.ts';
import { controlHost, controlSlot, controlView, type Preset } from './control.ts';
import { isInForce, readPresets } from './presets.ts';

function titleToLoad(call: Call, titles: readonly string[]): string | undefined {
  if (call.optional('load_at_start')?.type.kind !== 'text') {
    return call.flag('load_at_start', false) ? titles[0] : undefined;
  }
  const title = call.text('load_at_start');
  if (titles.includes(title)) return title;
  const message = `'load_at_start' of examples() names '${title}', which is no preset.`;
  throw call.error(message, 'load_at_start', didYouMean(title, titles, 'The titles are'));
}

export const EXAMPLES: FunctionDeclaration = {
  name: 'examples',
  category: 'controls',
  parameters: parameters(
    {
      name: 'presets',
      type: 'struct or list(text)',
      help: "{title: {name: value or {argument: value}}}, or lines of 'title;token;token'.",
    },
    {
      name: 'template',
      type: 'list(text)',
      optional: true,
      help: "What each token sets: 'rise', 't.start'.",
    },
    {
      name: 'value',
      type: 'text',
      optional: true,
      help: 'The title last loaded. Choosing another rewrites it.',
    },
    'label?: text',
    { name: 'load_button', type: 'boolean', optional: true, help: 'A choice waits for a Load button.' },
    {
      name: 'load_at_start',
      type: 'boolean or title',
      optional: true,
      help: 'Loads a preset if none has been.',
    },
  ),
  returns: 'text',
  help: 'A menu of presets that set the controls, plots and literals bound by let above it. Gives the chosen title.',
  example: "let rise = slider(0, 2, value: 0)\nexamples({Today: {rise: 0}, 'Year 2100': {rise: 0.8}})",
  check(call) {
    const slot = controlSlot<string>(call);
    const readers = readPresets(call);
    const titles = [...readers.keys()];
    if (titles.length === 0) throw call.error("'presets' of examples() is empty.", 'presets');
    // With no session there is nothing to set.
    const presets = new Map(controlHost(call) ? [...readers].map(([title, read]) => [title, read()]) : []);
    const wanted = slot.moved ?? call.text('value', '');
    const chosen = titles.includes(wanted) ? wanted : null;
    const loaded = presets.get(wanted);
    const changed = loaded !== undefined && !isInForce(call, loaded);
    const payload: ExamplesPayload = {
      control: 'examples',
      label: call.text('label', slot.name ?? 'Examples'),
      titles,
      chosen,
      changed,
      loadButton: call.flag('load_button', false),
    };
    const first = titleToLoad(call, titles);
    slot.show({
      view: controlView(
        payload,
        () =>
          `${payload.label}: ${titles.map((title) => (title === chosen ? `[${title}${changed ? ', changed' : ''}]` : title)).join(', ')}`,
      ),
      accept(input) {
        if (typeof input === 'string' && titles.includes(input)) return input;
        throw new LaharError('usage', 'There is no such preset.');
      },
      write: (title) => [{ name: 'value', position: 2, literal: quoteText(title) }],
      preset: (title) => presets.get(title) as Preset,
      firstMove: chosen === null ? first : undefined,
    });
    return constant(TEXT, chosen, { control: slot.id });
  },
};
