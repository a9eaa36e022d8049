import { counted } from '../protocol/counts.ts';
import { LaharError, type Span } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import type { Name } from '../syntax/tree.ts';
import { type Parameter, type Signature, signatureText } from './declaration.ts';

export interface Supplied {
  readonly key?: Name;
  readonly span: Span;
}

const normalised = (keyword: string): string => keyword.replaceAll('-', '_');

function parameterFor(parameters: readonly Parameter[], keyword: string): Parameter | undefined {
  const wanted = normalised(keyword);
  return parameters.find((p) => [p.name, ...(p.aliases ?? [])].some((name) => normalised(name) === wanted));
}

/** Assigns a call's arguments to parameter names. Only a `rest` parameter gets more than one. */
export function matchArguments<T extends Supplied>(
  signature: Signature,
  args: readonly T[],
  span: Span,
): Map<string, T[]> {
  const { name, parameters } = signature;
  const usage = (): string => `Usage: ${signatureText(signature)}`;
  const matched = new Map<string, T[]>();
  let position = 0;
  for (const arg of args) {
    const parameter = arg.key ? parameterFor(parameters, arg.key.text) : parameters[position];
    if (!parameter && arg.key) {
      const known = parameters.map((p) => p.name);
      throw new LaharError('type', `${name}() has no argument '${arg.key.text}'.`, {
        span: arg.key.span,
        hint: didYouMean(arg.key.text, known) ?? usage(),
      });
    }
    if (!parameter) {
      const most = counted(parameters.length, 'argument');
      const wantsStruct = parameters.length === 1 && parameters[0].type === 'struct';
      const hint = wantsStruct ? `Put them in braces: ${name}({a, b}).` : usage();
      throw new LaharError('type', `${name}() takes at most ${most}.`, { span: arg.span, hint });
    }
    if (!arg.key && !parameter.rest) position++;
    const earlier = matched.get(parameter.name);
    if (earlier && !parameter.rest) {
      throw new LaharError('type', `${name}() is given '${parameter.name}' twice.`, { span: arg.span });
    }
    if (earlier) earlier.push(arg);
    else matched.set(parameter.name, [arg]);
  }
  const missing = parameters.find((p) => !p.optional && !matched.has(p.name));
  if (missing)
    throw new LaharError('type', `${name}() needs the argument '${missing.name}'.`, { span, hint: usage() });
  return matched;
}
