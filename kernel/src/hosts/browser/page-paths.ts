/**
 * Stands for the notebook's folder, in a page and while one is made. So keys do not depend on where the notebook
 * was, and the page does not tell.
 */
export const NOTEBOOK_FOLDER = '/<notebook>';

const ROOTS = /^(\/<notebook>|\/\/[^/]+|[A-Za-z]:)?\//;

/** Paths that leave the notebook's folder keep their leading `..`. */
export function resolvePagePath(directory: string, path: string): string {
  const [folder, given] = [directory, path].map((each) => each.replaceAll('\\', '/'));
  const whole = `${ROOTS.test(given) ? given : `${folder}/${given}`}/`;
  const root = ROOTS.exec(whole)?.[1] ?? '';
  const names: string[] = [];
  for (const name of whole.slice(root.length).split('/')) {
    if (name === '..' && names.length > 0 && names.at(-1) !== '..') names.pop();
    else if (name !== '' && name !== '.') names.push(name);
  }
  return [root, ...names].join('/') || '/';
}

export function displayPagePath(path: string): string {
  return path.startsWith(NOTEBOOK_FOLDER) ? path.slice(NOTEBOOK_FOLDER.length + 1) || '.' : path;
}
