/** Text that plotly shows as it is, where it would otherwise read tags, entities and `%{…}` fields. */
export function plain(text: string): string {
  return String(text).replace(/[&<>]|%(?=\{)/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** The name of a category. plotly looks names up in a plain object, where `constructor` is already taken. */
export function categoryName(text: string): string {
  return text === '' || text in Object.prototype ? `${text}\u200b` : plain(text);
}
