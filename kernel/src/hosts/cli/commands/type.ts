import { LaharError } from '../../../protocol/errors.ts';
import { typeText } from '../../../types/types.ts';
import { withContext } from '../context.ts';
import type { Invocation } from '../invocation.ts';
import { printListing } from '../reference.ts';

const BUILT_IN = [
  ['integer', 'A whole number of up to 64 bits.'],
  ['floating', 'A double-precision number.'],
  ['text', 'Unicode text.'],
  ['boolean', 'true or false.'],
  ['geometry', 'A point, line or polygon, or several, with a CRS.'],
  ['anything', 'Any value but null.'],
  ['nullable(T)', 'T or null.'],
  ['list(T)', 'Items of one type.'],
  ['struct(a: T, b: U)', 'Named members, in order.'],
  ["enum('low', 'high')", 'Labels, numbered from 1.'],
  ['coverage(T)', 'A value for each place.'],
  ['relation(struct(…))', 'A whole table.'],
];

export function list(invocation: Invocation): Promise<void> {
  return withContext(invocation, ({ project, environment, terminal }) => {
    const own = project.ids('type').map((id) => {
      try {
        return [id, typeText(environment.namedType(id)!)];
      } catch (error) {
        if (error instanceof LaharError) return [id, `Cannot be used: ${error.message}`];
        throw error;
      }
    });
    printListing(terminal, ['type', 'meaning'], [...BUILT_IN, ...own]);
  });
}
