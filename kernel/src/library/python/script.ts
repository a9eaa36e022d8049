import type { Source } from '../../protocol/errors.ts';
import { directoryOf } from '../../protocol/paths.ts';
import { dataKey, digest } from '../../types/hash.ts';
import type { Environment } from '../../types/scope.ts';

/** `either` is a file that names no framework: RiskScape would run it in whichever it was set up for. */
export type Dialect = 'cpython' | 'jython' | 'either';

/** Python source as plain data: all that any process needs to load it. */
export interface Script {
  /** Changes with the text of the script, of the cells above it and of the files that it imports. */
  readonly key: string;
  readonly name: string;
  readonly text: string;
  readonly firstLine: number;
  readonly directory: string;
  readonly dialect: Dialect;
  /** The modules that it imports from its own folder, each with a digest of its text. */
  readonly neighbours: readonly (readonly [string, string])[];
  /** The cell whose names it starts with. */
  readonly above?: Script;
  /** Whether it may draw random numbers, and so must be seeded and called for each row. */
  readonly draws: boolean;
}

const IMPORT = /^[ \t]*(?:from[ \t]+([\w.]+)[ \t]+import[ \t]+(\([^)]*\)|.*)|import[ \t]+(.*))/gm;
const RANDOM = /random|\.rvs\(/;

/** Every dotted name that the imports could refer to, parents too. `from` is the importing module's package. */
function importedNames(text: string, from: readonly string[]): string[][] {
  return [...text.matchAll(IMPORT)].flatMap(([, base = '', members, modules]) => {
    const dots = base.length - base.replace(/^\.+/, '').length;
    const parent = [
      ...(dots > 0 ? from.slice(0, from.length - dots + 1) : []),
      ...base.split('.').filter(Boolean),
    ];
    const listed = (members ?? modules).replace(/#.*/g, '').split(',');
    return listed.flatMap((item) => {
      const parts = [...parent, ...(/[\w.]+/.exec(item)?.[0].split('.') ?? [])];
      return parts.map((_, index) => parts.slice(0, index + 1));
    });
  });
}

/** Reading them through the environment records them as inputs, so that an edit to one is noticed. */
function readNeighbours(text: string, directory: string, environment: Environment): Map<string, string> {
  const { files } = environment.host;
  const texts = new Map<string, string>();
  const queue = importedNames(text, []);
  for (const parts of queue) {
    if (texts.has(parts.join('.'))) continue;
    const stem = files.resolve(directory, parts.join('/'));
    const path = [files.resolve(stem, '__init__.py'), `${stem}.py`].find((candidate) =>
      files.status(candidate),
    );
    if (path === undefined) continue;
    const source = environment.readSource(path);
    texts.set(parts.join('.'), source.text);
    queue.push(...importedNames(source.text, directoryOf(path) === stem ? parts : parts.slice(0, -1)));
  }
  return texts;
}

export function scriptOf(source: Source, dialect: Dialect, environment: Environment, above?: Script): Script {
  const { name, text, firstLine = 1, directory = environment.directory } = source;
  environment.onPython?.();
  const imported = readNeighbours(text, directory, environment);
  const neighbours = [...imported].map(([module, content]) => [module, digest(content)] as const);
  const draws = above?.draws === true || [text, ...imported.values()].some((content) => RANDOM.test(content));
  const key = digest(dataKey([name, text, firstLine, directory, dialect, neighbours, above?.key]));
  return { key, name, text, firstLine, directory, dialect, neighbours, above, draws };
}
