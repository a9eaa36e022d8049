import { outputFormat } from '../../formats/output.ts';
import { fileOptions } from '../../library/bookmark.ts';
import { locate } from '../../protocol/errors.ts';
import { parameters } from '../../types/declaration.ts';
import { rowType } from '../../types/relation.ts';
import type { StepDeclaration } from '../step.ts';

export const SAVE: StepDeclaration = {
  name: 'save',
  inputs: 'one',
  isSink: true,
  parameters: parameters('name?: text', 'format?: text', 'options?: struct'),
  help:
    'Writes the rows to a file in the output folder. `name` defaults to the name of this step or the one before. ' +
    'Without `format`, rows with a geometry make a shapefile and others a CSV file. `options` are those of the format.',
  example: "input('data/buildings.shp') -> select({id, value}) -> save('values', format: 'csv')",
  build({ call, input, inputs, label, givenName, save }) {
    const name = call.text('name', givenName ?? inputs[0].name);
    const format = call.has('format') ? call.text('format') : undefined;
    const options = fileOptions(call, call.options('options'));
    try {
      if (format !== undefined) outputFormat({ name, format, options, type: rowType(input) });
    } catch (error) {
      throw locate(error, call.spanOf('format'));
    }
    save({ name, format, options, relation: input, step: label });
    return input;
  },
};
