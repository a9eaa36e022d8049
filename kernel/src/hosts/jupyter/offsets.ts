// Jupyter counts a cursor's position in code points, and JavaScript in UTF-16 units.

/** A position that is missing or beyond the text is its end. */
export function toUtf16Offset(text: string, codePoints: unknown): number {
  if (typeof codePoints !== 'number') return text.length;
  let offset = 0;
  for (let count = 0; count < codePoints && offset < text.length; count++) {
    offset += text.codePointAt(offset)! > 0xffff ? 2 : 1;
  }
  return offset;
}

export function toCodePointOffset(text: string, offset: number): number {
  return Array.from(text.slice(0, offset)).length;
}
