import type { Source, Span } from '../protocol/errors.ts';
import type { Host } from '../protocol/host.ts';
import type { Expression } from '../syntax/tree.ts';
import type { FunctionDeclaration } from './declaration.ts';
import type { Expr } from './expr.ts';
import type { FileOptions } from './relation.ts';
import type { Type } from './types.ts';
import type { Value } from './values.ts';

/** A parameter's value, which is checked wherever it lands. */
export interface Substitution {
  readonly expression: Expression;
  /** Where its own `$names` are looked up, when that is not where it lands. */
  readonly environment?: Environment;
}

export interface Subpipeline {
  /** Its id, or its file as messages show it. */
  readonly name: string;
  readonly source: Source;
  /** Its own default for a parameter. */
  fallback(name: string): Expression | undefined;
}

export interface DataRequest {
  /** A bookmark id or a path. */
  readonly id: string;
  /** Bookmark keys that override the bookmark's own. */
  readonly options: FileOptions;
  /** Relative paths start from the folder of this span's source. */
  readonly span: Span;
}

/** What the checker needs from the layers below it. Derive one from another by spreading it. */
export interface Environment {
  readonly host: Host;
  /** The folder for paths in a source that names none, and for paths read from data. */
  readonly directory: string;
  /** Where a Python step's `model_output()` files go. By default, `output` in `directory`. */
  readonly outputDirectory?: string;
  /** A `let` name or a named step. */
  binding(name: string): Expr | undefined;
  bindingNames(): Iterable<string>;
  /** Hears of each place in the source where a name turns out to be a binding. */
  onBindingUse?(name: string, span: Span): void;
  /** Hears of each Python script that is used. */
  onPython?(): void;
  /** `$name`. It comes before a binding of that name. */
  parameter(name: string): Substitution | undefined;
  /** A project function or else a built-in. */
  declaration(name: string): FunctionDeclaration | undefined;
  declarationNames(): Iterable<string>;
  isStep(name: string): boolean;
  namedType(name: string): Type | undefined;
  /** The relation or coverage of a bookmark or file. */
  openData(request: DataRequest): Expr;
  /** Reads and decodes a text file, and records that it was used. */
  readSource(path: string): Source;
  /** The value of a constant expression, now. */
  evaluate(expr: Expr): Value;
  warn(message: string, span?: Span): void;
  /** Throws if the check was interrupted. */
  poll(): void;
  /** In a bookmark's expressions: the CRS of geometry that is made from coordinates. */
  readonly assumedCrs?: { readonly crs: string; readonly longitudeFirst: boolean };
  /** A project's `[subpipeline]`, or else a file. `span` is where it was named. */
  subpipeline?(id: string, span: Span): Subpipeline;
  /** Inside a sub-pipeline: the outermost pipeline's environment, and the sub-pipelines on the way here. */
  readonly nesting?: {
    readonly model: Environment;
    readonly through: readonly Subpipeline[];
    /** Counts the sub-pipelines that the outermost one has led to. */
    readonly uses: { count: number };
  };
}

/** What follows calls rather than the text: it passes from a caller into the function that it inlines. */
export interface Frame {
  /** The first lambda variable that is free for use. */
  readonly nextVariable: number;
  /** What makes one random draw differ from another: the row's id, and each enclosing lambda's call count. */
  readonly drawInputs: readonly Expr[];
  /** Shared by a whole statement or step. `site` and the count of `draws` so far name a random call. */
  readonly tally: { readonly site: string; draws: number; calls: number };
  /** How many calls deep this is; 0 outside any function. */
  readonly depth: number;
  /** Set where aggregates are allowed. They take only the rows for which `where` is true. */
  readonly group?: { readonly where?: Expr };
}

export interface Scope {
  readonly environment: Environment;
  readonly frame: Frame;
  /** The struct whose members are attributes here, and that `*` stands for. */
  readonly row?: Expr;
  /** In a group's `select`: the input row, while `row` holds the keys. The two swap inside an aggregate. */
  readonly otherRow?: Expr;
  readonly locals: ReadonlyMap<string, Expr>;
  /** How many parameters deep this text was substituted. */
  readonly substitutions?: number;
}

/** The frame of a statement. `site` is usually its text. */
export function rootFrame(site = ''): Frame {
  return { nextVariable: 0, drawInputs: [], tally: { site, draws: 0, calls: 0 }, depth: 0 };
}

export function rootScope(environment: Environment, site = ''): Scope {
  return { environment, frame: rootFrame(site), locals: new Map() };
}
