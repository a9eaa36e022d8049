import { LaharError, type Problem, Signal, type Source, type Span, toProblem } from '../protocol/errors.ts';
import { extensionOf } from '../protocol/paths.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { type IniEntry, type IniSection, parseIni } from '../syntax/index.ts';
import type { Environment } from '../types/scope.ts';
import { entryPath, entrySource } from './locations.ts';
import { Section, SECTION_KINDS, type SectionKind, unquoted } from './section.ts';

/** Keys of `[project]` that load a file, and the kind of section that a bare `[id]` there is. */
const LOADERS = new Map<string, SectionKind | undefined>([
  ['import', undefined],
  ['models', 'model'],
  ['types', 'type'],
  ['bookmarks', 'bookmark'],
  ['functions', 'function'],
]);
const PROJECT_KEYS = [...LOADERS.keys(), 'description', 'auto-import', 'output-base-location'];

const NO_AUTO_IMPORT =
  "'auto-import' loads nothing in Lahar. Name each file: import = other.ini, or functions = damage.py.";

interface ProjectParts {
  /** The main file's folder. */
  readonly directory?: string;
  /** The main file's `[project]`. */
  readonly settings?: Section;
  readonly definitions: ReadonlyMap<string, Section>;
  /** Python files that state their own id and types. */
  readonly pythonFiles: readonly IniEntry[];
  /** Faults outside any definition, such as a missing import. The rest of the project works. */
  readonly problems: readonly Problem[];
  readonly files: readonly string[];
}

const keyOf = (kind: string, id: string): string => `${kind} ${id}`;

/** The definitions of a project file and its imports. It never changes. */
export class Project implements ProjectParts {
  readonly directory?: string;
  readonly settings?: Section;
  readonly definitions: ReadonlyMap<string, Section>;
  readonly pythonFiles: readonly IniEntry[];
  readonly problems: readonly Problem[];
  readonly files: readonly string[];

  constructor(parts: ProjectParts) {
    this.directory = parts.directory;
    this.settings = parts.settings;
    this.definitions = parts.definitions;
    this.pythonFiles = parts.pythonFiles;
    this.problems = parts.problems;
    this.files = parts.files;
  }

  section(kind: SectionKind, id: string): Section | undefined {
    return this.definitions.get(keyOf(kind, id));
  }

  sections(kind: SectionKind): Section[] {
    return [...this.definitions.values()].filter((section) => section.kind === kind);
  }

  ids(kind: SectionKind): string[] {
    return this.sections(kind).map(({ id }) => id);
  }

  /** A section that must exist and be whole. */
  require(kind: SectionKind, id: string, span?: Span): Section {
    const section = this.section(kind, id);
    if (section) return section.usable();
    const hint =
      didYouMean(id, this.ids(kind), `The project's ${kind}s are`) ??
      (this.files.length > 0 ? `The project has no [${kind} …] section.` : 'No project.ini was found.');
    throw new LaharError('type', `There is no ${kind} '${id}'.`, { span, hint });
  }
}

export const NO_PROJECT = new Project({ definitions: new Map(), pythonFiles: [], problems: [], files: [] });

const yields = (section: Section): boolean =>
  section.all('on-conflict').some(({ text }) => text === 'defaults');

/** `winner`'s keys, and those of `defaults` that it lacks. */
function overlay(winner: Section, defaults: Section): Section {
  const overridden = new Set(['on-conflict', ...winner.entries.map(({ key }) => key)]);
  if (overridden.has('source') || overridden.has('location')) overridden.add('source').add('location');
  const entries = [...defaults.entries.filter(({ key }) => !overridden.has(key)), ...winner.entries];
  return new Section({ ...winner, entries, problem: winner.problem ?? defaults.problem });
}

function merged(earlier: Section, later: Section): Section {
  if (yields(later)) return overlay(earlier, later);
  if (yields(earlier)) return overlay(later, earlier);
  const problem: Problem = {
    kind: 'type',
    message: `${later.title} is defined twice.`,
    span: later.span,
    hint: 'Rename one, or add on-conflict = defaults to the one that should give way.',
    notes: [{ message: 'the other is here', span: earlier.span }],
  };
  return new Section({ ...later, problem });
}

class Loader {
  readonly definitions = new Map<string, Section>();
  readonly pythonFiles: IniEntry[] = [];
  readonly problems: Problem[] = [];
  readonly files: string[] = [];
  private readonly environment: Environment;

  constructor(environment: Environment) {
    this.environment = environment;
  }

  /** Gives the source's `[project]` section. */
  read(source: Source, bareKind?: SectionKind): Section | undefined {
    const { sections, problems } = parseIni(source);
    this.problems.push(...problems);
    const settings = sections
      .filter(({ title }) => title.toLowerCase() === 'project')
      .map((section) => new Section({ ...section, kind: 'project', id: '' }));
    for (const section of sections)
      if (section.title.toLowerCase() !== 'project') this.define(section, bareKind);
    for (const section of settings) {
      this.problems.push(
        ...(section.problem ? [section.problem] : []),
        ...section.misspeltKeys(PROJECT_KEYS),
      );
      const automatic = section
        .all('auto-import')
        .find(({ text }) => !/^(false|no|0)$/i.test(unquoted(text)));
      if (automatic) this.environment.warn(NO_AUTO_IMPORT, automatic.keySpan);
      for (const entry of section.entries) if (LOADERS.has(entry.key)) this.include(entry);
    }
    return settings[0];
  }

  private define(text: IniSection, bareKind: SectionKind | undefined): void {
    const [word] = text.title.split(/\s/, 1);
    const stated = SECTION_KINDS.find((kind) => kind === word.toLowerCase());
    const id = stated ? text.title.slice(word.length).trim() : '';
    const kind = id === '' ? bareKind : stated;
    if (!kind) {
      const message = `The section [${text.title}] is ignored.`;
      const hint = stated
        ? `It needs a name: [${stated} my-${stated}].`
        : didYouMean(word, ['project', ...SECTION_KINDS], 'A header starts with one of');
      this.problems.push(text.problem ?? { kind: 'syntax', message, span: text.span, hint });
      return;
    }
    const section = new Section({ ...text, kind, id: id || text.title });
    const earlier = this.definitions.get(keyOf(kind, section.id));
    this.definitions.set(keyOf(kind, section.id), earlier ? merged(earlier, section) : section);
  }

  private include(entry: IniEntry): void {
    try {
      const path = entryPath(entry, this.environment);
      // A file that is reached twice, by two routes or by a cycle, is read once.
      if (this.files.includes(path)) return;
      this.files.push(path);
      if (extensionOf(path) === '.py') this.pythonFiles.push(entry);
      else this.read(entrySource(entry, this.environment), LOADERS.get(entry.key));
    } catch (error) {
      if (error instanceof Signal) throw error;
      this.problems.push(toProblem(error));
    }
  }
}

/** Fails only if the file itself cannot be read. `path` is absolute. */
export function loadProject(path: string, environment: Environment): Project {
  const loader = new Loader(environment);
  const source = environment.readSource(path);
  loader.files.push(path);
  const settings = loader.read(source);
  return new Project({ ...loader, directory: source.directory, settings });
}

/** Adds the text of a `%%project` cell, whose sections shadow earlier ones. Any fault in its form is an error. */
export function extendProject(project: Project, source: Source, environment: Environment): Project {
  const loader = new Loader(environment);
  loader.read(source);
  const own = [...loader.definitions.values()].filter(({ span }) => span.source === source);
  const fault = [...loader.problems, ...own.map(({ problem }) => problem)].find(Boolean);
  if (fault) throw LaharError.from(fault);
  const definitions = new Map(project.definitions);
  for (const [key, section] of loader.definitions) {
    const earlier = definitions.get(key);
    definitions.set(
      key,
      earlier && (yields(earlier) || yields(section)) ? merged(earlier, section) : section,
    );
  }
  return new Project({
    ...project,
    definitions,
    pythonFiles: [...project.pythonFiles, ...loader.pythonFiles],
    files: [...project.files, ...loader.files],
  });
}
