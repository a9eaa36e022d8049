import { quoteName } from '../../syntax/index.ts';
import { amountHint, isMoney } from '../../types/amounts.ts';
import { FLOATING, GEOMETRY, INTEGER, nullableIf, TEXT, type Type } from '../../types/types.ts';
import { excerpt } from '../common/bad-file.ts';
import type { ColumnSurvey, Example } from './column-survey.ts';
import type { DecimalMark } from './numbers.ts';

export interface Detected {
  readonly type: Type;
  readonly decimal: DecimalMark;
}

const MISSING_MARKER = /^(#.*|n\/?a|nan|null|none|nil|[-+]?inf(inity)?|[-.?–—]+)$/i;

function isNumeric(column: ColumnSurvey): boolean {
  return column.numbers > 0 && column.others + column.shapes === 0;
}

/** Says why a column that is nearly all numbers is text, since that is seldom what its author meant. */
function explainText({ numbers, others, firstOther }: ColumnSurvey, name: string): string | undefined {
  const because = ({ line, text }: Example): string =>
    `the column '${name}' is read as text, because line ${line} has '${excerpt(text)}'.`;
  if (firstOther && isMoney(firstOther.text))
    return `${because(firstOther)} ${amountHint(firstOther.text, quoteName(name))}`;
  if (!firstOther || numbers === 0 || /^\d+$/.test(firstOther.text)) return undefined;
  const isMarker = MISSING_MARKER.test(firstOther.text);
  if (!isMarker && others > numbers / 20 && !(others === 1 && numbers > 1)) return undefined;
  return (
    because(firstOther) +
    (isMarker ? ` If that marks a missing value, set the option 'null-value' to it.` : '')
  );
}

/** The type of each column. `warn` takes the end of a sentence about the file. */
export function detectTypes(
  columns: readonly ColumnSurvey[],
  names: readonly string[],
  delimiter: string,
  isDecimalStated: boolean,
  warn: (message: string) => void,
): Detected[] {
  const proven = new Set(
    columns
      .filter((column) => isNumeric(column) && column.marks.length === 1)
      .map((column) => column.marks[0]),
  );
  const usual: DecimalMark = delimiter === ';' ? ',' : '.';
  const ofFile = proven.size === 1 ? [...proven][0] : undefined;

  return columns.map((column, index) => {
    const name = names[index];
    const hasEmpties = column.empties > 0;
    if (!isNumeric(column)) {
      const isGeometry = column.shapes > 0 && column.numbers + column.others === 0;
      const explanation = explainText(column, name);
      if (explanation) warn(explanation);
      return { type: isGeometry ? nullableIf(hasEmpties, GEOMETRY) : TEXT, decimal: usual };
    }
    let decimal = column.marks.length === 1 ? column.marks[0] : (ofFile ?? usual);
    const doubt = column.marks.length > 1 && ofFile === undefined ? column.firstAmbiguous : undefined;
    if (doubt) {
      // A point alone is a decimal point far more often than not.
      if (doubt.text.includes('.')) decimal = '.';
      const reading = doubt.text.includes(decimal) ? 'as a decimal mark' : 'as a separator of thousands';
      if (doubt.text.includes(',') || delimiter === ';') {
        warn(
          `'${doubt.text}' on line ${doubt.line} can be read in two ways. The column '${name}' takes its ` +
            `${doubt.text.includes(',') ? 'comma' : 'point'} ${reading}. The option 'decimal' settles this.`,
        );
      }
    } else if (delimiter === ',' && column.marks.length === 1 && decimal === ',' && !isDecimalStated) {
      warn(`the column '${name}' is read with decimal commas. The option 'decimal' settles this.`);
    }
    return { type: nullableIf(hasEmpties, column.hasFraction[decimal] ? FLOATING : INTEGER), decimal };
  });
}
