import { selfDescribingFunction } from '../library/python/index.ts';
import { LaharError, locate, type Span } from '../protocol/errors.ts';
import { extensionOf } from '../protocol/paths.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { valueSpan } from '../syntax/index.ts';
import type { FunctionDeclaration } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import type { DataRequest, Environment, Subpipeline } from '../types/scope.ts';
import { withoutBindings } from '../types/substitution.ts';
import { formatOptions, requestedBookmark, shapeData } from './bookmarks.ts';
import { projectFunction } from './functions.ts';
import { entrySource, findLocation } from './locations.ts';
import { ParameterValues } from './parameter-values.ts';
import type { Project } from './project.ts';
import { runModelFunction } from './run-model.ts';
import { unquoted } from './section.ts';
import { typeNames } from './types.ts';

const SUBPIPELINE_KEYS = ['description', 'location', 'source', 'param'];

/** Answers the checker's questions from a project's sections, and passes the rest on to `base`. */
class ProjectLayer {
  readonly environment: Environment;
  private readonly base: Environment;
  private readonly project: Project;
  private readonly functions = new Map<string, FunctionDeclaration>();
  private selfDescribed: Map<string, FunctionDeclaration> | undefined;
  /** The bookmarks that are being opened, outermost first. */
  private readonly opening: string[] = [];

  constructor(base: Environment, project: Project) {
    this.base = base;
    this.project = project;
    const types = typeNames(project, base);
    const defaults = new ParameterValues(project, undefined, () => this.environment);
    this.environment = {
      ...base,
      directory: project.directory ?? base.directory,
      parameter: (name) => base.parameter(name) ?? (base.binding(name) ? undefined : defaults.get(name)),
      declaration: (name) => this.declaration(name),
      declarationNames: () =>
        new Set([
          ...base.declarationNames(),
          'run_model',
          ...project.ids('function'),
          ...this.pythonFiles().keys(),
        ]),
      namedType: (name) => types.namedType(name) ?? base.namedType(name),
      openData: (request) => this.openData(request),
      subpipeline: (id, span) => this.subpipeline(id, span),
    };
  }

  private declaration(name: string): FunctionDeclaration | undefined {
    const section = this.project.section('function', name);
    if (section && !this.functions.has(name))
      this.functions.set(name, projectFunction(section, this.environment));
    if (section) return this.functions.get(name);
    return (
      this.pythonFiles().get(name) ??
      (name === 'run_model' ? runModelFunction(this.project) : this.base.declaration(name))
    );
  }

  private pythonFiles(): Map<string, FunctionDeclaration> {
    this.selfDescribed ??= new Map(
      this.project.pythonFiles.flatMap((entry) => {
        try {
          const declaration = selfDescribingFunction(entrySource(entry, this.base));
          return [[declaration.name, declaration]];
        } catch (error) {
          if (!(error instanceof LaharError)) throw error;
          this.base.warn(error.message, error.problem.span ?? valueSpan(entry));
          return [];
        }
      }),
    );
    return this.selfDescribed;
  }

  private find(location: string, span: Span): string {
    return findLocation(location, span, this.base, [this.environment.directory, this.base.directory]);
  }

  /** A name with no extension that is no file was meant as an id. */
  private requireFileOrSection(kind: 'bookmark' | 'subpipeline', id: string, path: string, span: Span): void {
    if (extensionOf(id) !== '' || this.base.host.files.status(path)) return;
    const hint = didYouMean(id, this.project.ids(kind), `The project's ${kind}s are`);
    throw new LaharError('file', `There is no ${kind} or file '${id}'.`, { span, hint });
  }

  private openData(request: DataRequest): Expr {
    const { id, span } = request;
    const section = this.project.section('bookmark', id);
    if (this.opening.includes(id) && section) {
      throw new LaharError('type', `This bookmark uses itself: ${[...this.opening, id].join(' -> ')}.`, {
        span,
      });
    }
    this.opening.push(id);
    try {
      const bookmark = requestedBookmark(request, section);
      const options = formatOptions(bookmark, this.base);
      const location = bookmark.required('location');
      const at = location.keySpan === span ? span : valueSpan(location);
      const path = this.find(at === span ? location.text : unquoted(location.text), at);
      if (!section) this.requireFileOrSection('bookmark', location.text, path, span);
      return shapeData(
        bookmark,
        this.base.openData({ id: path, options, span: at }),
        withoutBindings(this.environment),
      );
    } catch (error) {
      throw locate(error, span, section && { message: `in the bookmark '${id}', used here`, span });
    } finally {
      this.opening.pop();
    }
  }

  private subpipeline(id: string, span: Span): Subpipeline {
    const section = this.project.section('subpipeline', id)?.usable();
    if (section) {
      section.warnOfMisspeltKeys(SUBPIPELINE_KEYS, this.base);
      const defaults = new ParameterValues(this.project, section, () => this.environment);
      const source = entrySource(section.either('source', 'location'), this.base);
      return { name: id, source, fallback: (name) => defaults.get(name)?.expression };
    }
    const path = this.find(id, span);
    this.requireFileOrSection('subpipeline', id, path, span);
    try {
      const source = this.base.readSource(path);
      return { name: source.name, source, fallback: () => undefined };
    } catch (error) {
      throw locate(error, span);
    }
  }
}

/**
 * Adds a project's functions, types, bookmarks, sub-pipelines and parameter defaults, and `run_model`. Apply it after
 * any bindings, which come before those defaults.
 */
export function withProject(base: Environment, project: Project): Environment {
  return new ProjectLayer(base, project).environment;
}
