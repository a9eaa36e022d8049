import stringWidth from 'string-width';

/** Terminal columns that text takes: two for a wide character, none for a combining mark or an ANSI colour. */
export function displayWidth(text: string): number {
  return /^[ -~]*$/.test(text) ? text.length : stringWidth(text);
}

/** Users' text made safe for one line of a terminal: a tab is four spaces, other controls are their symbols. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu, (control) => {
    if (control === '\t') return '    ';
    return control < ' ' ? String.fromCharCode(0x2400 + control.charCodeAt(0)) : '\ufffd';
  });
}
