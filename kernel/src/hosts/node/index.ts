// What the npm package exports as `lahar/engine`.
import path from 'node:path';
import { plain } from '../../display/plain-value.ts';
import { loadProject, NO_PROJECT, type Project, withProject } from '../../project/index.ts';
import { checkModel } from '../../project/model.ts';
import { parseExpression } from '../../syntax/index.ts';
import { check } from '../../types/check.ts';
import { type Environment, rootScope } from '../../types/scope.ts';
import { NodeWorkspace } from './workspace.ts';

export { LaharError, type Problem } from '../../protocol/errors.ts';
export { formatProblem } from '../../protocol/format-problem.ts';

export interface LaharOptions {
  /** Where relative paths start and `project.ini` is. By default the working folder. */
  readonly directory?: string;
  /** By default one for each core. */
  readonly threads?: number;
  readonly seed?: number;
  readonly onWarning?: (message: string) => void;
}

export type Row = Record<string, unknown>;

/** Evaluates expressions and runs pipelines. Files, indexes and threads stay warm from one call to the next. */
export class Lahar {
  private readonly workspace: NodeWorkspace;
  private readonly job: { readonly warn?: (message: string) => void };

  constructor({ directory = '.', threads, seed, onWarning }: LaharOptions = {}) {
    this.workspace = new NodeWorkspace({ directory: path.resolve(directory), threads, seed });
    this.job = { warn: onWarning };
  }

  evaluate(text: string): Promise<unknown> {
    return this.inProject(async (project, environment) => {
      const scope = rootScope(withProject(environment, project), text);
      const expr = check(parseExpression({ name: 'expression', text }), scope);
      return plain(expr.type, await this.workspace.engine.withJob(this.job).evaluate(expr));
    });
  }

  /** The rows of each output by its name. No file is written. `parameters` are expressions, as source text. */
  run(text: string, parameters: Readonly<Record<string, string>> = {}): Promise<Record<string, Row[]>> {
    const given = new Map(
      Object.entries(parameters).map(([name, text]) => [name, { name: `$${name}`, text }]),
    );
    return this.inProject(async (project, environment) => {
      const { outputs } = checkModel({ source: { name: 'pipeline', text } }, given, project, environment);
      const results: [string, Row[]][] = [];
      for (const { name, relation } of outputs) {
        const table = await this.workspace.engine.withJob(this.job).collect(relation);
        results.push([name, plain({ kind: 'relation', row: table.type }, table) as Row[]]);
      }
      return Object.fromEntries(results);
    });
  }

  /** Stops the worker threads. */
  dispose(): Promise<void> {
    return this.workspace.dispose();
  }

  private inProject<T>(work: (project: Project, environment: Environment) => Promise<T>): Promise<T> {
    const { workspace } = this;
    const file = path.join(workspace.directory, 'project.ini');
    return workspace.retrying(() => {
      const environment = workspace.environment(this.job);
      return work(
        workspace.host.files.status(file) ? loadProject(file, environment) : NO_PROJECT,
        environment,
      );
    });
  }
}
