/** A written number with the thousands of its whole part set apart: `1,905.25`. */
export function withSeparators(number: string): string {
  return number.replace(/\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ','));
}

/** `1,905`. */
export function countText(amount: number): string {
  return withSeparators(String(Math.round(amount)));
}

/** `1 row`, `1,905 rows`. */
export function counted(amount: number, noun: string): string {
  return `${countText(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}
