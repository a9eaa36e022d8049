import { didYouMean } from '../protocol/suggest.ts';
import type { Call } from '../types/call.ts';
import { convert } from '../types/convert.ts';
import type { Expr } from '../types/expr.ts';
import { BOOLEAN, TEXT, type Type, typeText } from '../types/types.ts';
import type { Value } from '../types/values.ts';

/** The members of a call's argument `options`, each of which must be the same for every row. */
export class Options {
  private readonly call: Call;
  private readonly members: ReadonlyMap<string, Expr>;

  constructor(call: Call, known: readonly string[]) {
    this.call = call;
    this.members = call.options('options', known);
  }

  expr(name: string, type: Type, wanted = typeText(type)): Expr | undefined {
    const given = this.members.get(name);
    const value = given && convert(given, type, this.call.span);
    if (given && !value) throw this.call.error(`The option '${name}' must be ${wanted}.`, 'options');
    return value;
  }

  /** Undefined if it is absent or null. */
  value<T extends Value>(name: string, type: Type, wanted?: string): T | undefined {
    const expr = this.expr(name, type, wanted);
    return (expr && this.call.evaluate<T>(expr, 'options')) ?? undefined;
  }

  flag(name: string, otherwise: boolean): boolean {
    return this.value<boolean>(name, BOOLEAN, 'true or false') ?? otherwise;
  }

  /** One of a few words, by default the first, in any letter case and in British or American spelling. */
  choice<T extends string>(name: string, choices: readonly T[]): T {
    const given = this.value<string>(name, TEXT)?.toLowerCase() ?? choices[0];
    const word = given.replace('-', '_').replace('miter', 'mitre').replace('neighbor', 'neighbour');
    const found = choices.find((each) => each === word);
    if (found) return found;
    throw this.call.error(
      `The option '${name}' cannot be '${given}'.`,
      'options',
      didYouMean(word, choices, 'Choose from'),
    );
  }
}
