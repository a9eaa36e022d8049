import { LaharError } from '../../../protocol/errors.ts';
import { didYouMean } from '../../../protocol/suggest.ts';
import { withContext } from '../context.ts';
import type { Invocation } from '../invocation.ts';
import { firstSentence, printListing, printSignature } from '../reference.ts';

/** RiskScape's names for Lahar's categories. */
const OTHER_NAMES = new Map([
  ['geometry_processing', 'geometry'],
  ['geometry_logical', 'geometry'],
  ['misc', 'language'],
]);

export function list(invocation: Invocation): Promise<void> {
  return withContext(invocation, ({ environment, terminal, flags }) => {
    const all = [...environment.declarationNames()].flatMap((name) => {
      const declaration = environment.declaration(name);
      return declaration?.name === name ? [declaration] : [];
    });
    const categories = all.map(({ category }) => category.toLowerCase());
    const given = flags.category?.toLowerCase();
    const wanted =
      given === undefined || categories.includes(given) ? given : OTHER_NAMES.get(given.replace(' ', '_'));
    if (given !== undefined && wanted === undefined) {
      throw new LaharError('usage', `There is no category '${given}'.`, {
        hint: didYouMean(given, categories, 'The categories are'),
      });
    }
    const rows = all
      .filter((_, index) => wanted === undefined || categories[index] === wanted)
      .sort((a, b) => a.category.localeCompare(b.category) || a.name.localeCompare(b.name))
      .map(({ name, category, help }) => [name, category, firstSentence(help)]);
    printListing(terminal, ['function', 'category', 'description'], rows);
  });
}

export function describe(invocation: Invocation, name: string): Promise<void> {
  return withContext(invocation, ({ environment, terminal }) => {
    const declaration = environment.declaration(name);
    if (!declaration) {
      throw new LaharError('type', `There is no function '${name}'.`, {
        hint: didYouMean(name, environment.declarationNames()),
      });
    }
    if (declaration.fault) throw LaharError.from(declaration.fault);
    printSignature(terminal, declaration, [
      ['Returns:', declaration.returns],
      ['Category:', declaration.category],
    ]);
  });
}
