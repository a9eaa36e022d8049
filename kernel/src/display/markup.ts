const ENTITIES: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Makes text safe in HTML and SVG, as content or as an attribute's value. */
export function escapeMarkup(text: string): string {
  // eslint-disable-next-line no-control-regex -- XML has no way to write these characters.
  const legal = text.replace(/[\0-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]/g, '\ufffd');
  return legal.replace(/[&<>"']/g, (character) => ENTITIES[character]);
}

/** Keeps MathJax, which Jupyter runs over HTML outputs, from reading `$5 to $9` as a formula. */
export function withoutMaths(html: string): string {
  return `<div class="tex2jax_ignore mathjax_ignore">${html}</div>`;
}
