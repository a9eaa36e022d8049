/** A whole number with its thousands set apart: `1,905`. */
export function countText(amount: number): string {
  return String(Math.round(amount)).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 row`, `1,905 rows`. */
export function counted(amount: number, noun: string): string {
  return `${countText(amount)} ${noun}${amount === 1 ? '' : 's'}`;
}
