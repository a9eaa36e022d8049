import type { Span } from '../protocol/errors.ts';
import { call as callOperation, text } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import { type Expr, hasTrait, Trait } from '../types/expr.ts';
import { defineOperation, type Operation } from '../types/operation.ts';
import { BOOLEAN, listOf, TEXT, type Type, typeText } from '../types/types.ts';
import type { Value } from '../types/values.ts';
import { patternCache } from './patterns.ts';
import { valueText } from './value-text.ts';

const TO_TEXT = defineOperation<Type>({
  id: 'text.of',
  bind: (type) => (value: Value) => valueText(type, value),
});

/** Any value as text. A column detected as numbers gives its original spelling. */
export function asText(value: Expr, span?: Span): Expr {
  if (value.op === 'function' && value.callable.text) return text(value.callable.text);
  const { type } = value;
  if (hasTrait(value, Trait.compileTime) || type.kind === 'relation') return text(typeText(type));
  const direct = type.kind === 'anything' ? undefined : convert(value, TEXT, span);
  return direct ?? callOperation(TO_TEXT, TEXT, [value], { config: type, span });
}

/** These are found in numbers and codes, and as patterns they match something else with no error. */
const SYMBOL_MEANINGS = new Map([
  ['.', 'any character'],
  ['$', 'the end of the text'],
  ['|', 'everywhere'],
]);

function warnOfBareSymbol(call: Call): void {
  const pattern = call.syntax('pattern');
  if (pattern?.kind !== 'text' || !SYMBOL_MEANINGS.has(pattern.value)) return;
  const { value, span } = pattern;
  call.environment.warn(
    `As a regular expression, '${value}' matches ${SYMBOL_MEANINGS.get(value)}. For the character itself, write '[${value}]'.`,
    span,
  );
}

/** A function whose arguments are all text. */
function onText(
  name: string,
  names: readonly string[],
  result: Type,
  implementation: Pick<Operation, 'run' | 'bind'>,
  help: string,
  example: string,
): FunctionDeclaration {
  const operation = defineOperation({ id: `text.${name}`, ...implementation });
  return {
    name,
    category: 'strings',
    parameters: parameters(...names.map((parameter) => `${parameter}: text`)),
    returns: typeText(result),
    help,
    example,
    check(call) {
      const args = names.map((parameter) => call.arg(parameter, TEXT));
      warnOfBareSymbol(call);
      return call.operation(operation, result, args);
    },
  };
}

export const TEXT_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'str',
    category: 'strings',
    parameters: parameters('value: anything'),
    returns: 'text',
    help: 'Any value as text. Numbers read as they do in a CSV output.',
    example: "'depth ' + str(1.5)",
    check: (call) => asText(call.arg('value'), call.span),
  },
  onText(
    'starts_with',
    ['text', 'prefix'],
    BOOLEAN,
    { run: (whole: string, prefix: string) => whole.startsWith(prefix) },
    'Whether the text begins with the prefix.',
    "starts_with('timber frame', 'timber')",
  ),
  onText(
    'ends_with',
    ['text', 'suffix'],
    BOOLEAN,
    { run: (whole: string, suffix: string) => whole.endsWith(suffix) },
    'Whether the text ends with the suffix.',
    "ends_with('depth.tif', '.tif')",
  ),
  onText(
    'str_find',
    ['text', 'pattern'],
    BOOLEAN,
    {
      bind: () => {
        const compiled = patternCache();
        return (whole: string, pattern: string) => compiled(pattern).test(whole);
      },
    },
    'Whether a regular expression matches anywhere in the text. Start it with (?i) to ignore letter case.',
    "str_find('Reinforced Concrete', '(?i)concrete|steel')",
  ),
  onText(
    'str_replace',
    ['text', 'pattern', 'replacement'],
    TEXT,
    {
      bind: () => {
        const compiled = patternCache('g');
        return (whole: string, pattern: string, replacement: string) =>
          whole.replace(compiled(pattern), replacement);
      },
    },
    'Replaces every match of a regular expression. $1 in the replacement is the first group.',
    "str_replace('depth_100yr', '[^0-9]', '')",
  ),
  onText(
    'split',
    ['text', 'separator'],
    listOf(TEXT),
    {
      run: (whole: string, separator: string) =>
        separator === '' ? Array.from(whole) : whole.split(separator),
    },
    'The pieces of the text between separators.',
    "split('timber;masonry', ';')",
  ),
  onText(
    'lower',
    ['text'],
    TEXT,
    { run: (whole: string) => whole.toLowerCase() },
    'The text in lower case.',
    "lower('Timber')",
  ),
  onText(
    'upper',
    ['text'],
    TEXT,
    { run: (whole: string) => whole.toUpperCase() },
    'The text in upper case.',
    "upper('Timber')",
  ),
  onText(
    'trim',
    ['text'],
    TEXT,
    { run: (whole: string) => whole.trim() },
    'The text without white space at either end.',
    "trim(' timber ')",
  ),
];
