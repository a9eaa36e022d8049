import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { plain } from '../../kernel/src/display/plain-value.ts';
import type { Job } from '../../kernel/src/engine/engine.ts';
import { NodeWorkspace } from '../../kernel/src/hosts/node/workspace.ts';
import { PipelineGraph } from '../../kernel/src/pipeline/graph.ts';
import type { Workspace } from '../../kernel/src/project/workspace.ts';
import { LaharError, type Problem } from '../../kernel/src/protocol/errors.ts';
import { parseExpression, parsePipeline } from '../../kernel/src/syntax/index.ts';
import { check } from '../../kernel/src/types/check.ts';
import type { Expr } from '../../kernel/src/types/expr.ts';
import { type Environment, rootScope } from '../../kernel/src/types/scope.ts';
import { typeText } from '../../kernel/src/types/types.ts';

export { plain };

/** The folder whose `data/` holds the synthetic town. */
export const NOTEBOOKS = fileURLToPath(new URL('../../notebooks', import.meta.url));

export interface Setting extends Job {
  /** By default one thread in `directory`, or in `NOTEBOOKS`. */
  readonly workspace?: Workspace;
  readonly directory?: string;
  readonly seed?: number;
  /** Bindings, as source that can read the earlier ones, or already checked. */
  readonly lets?: Readonly<Record<string, string | Expr>>;
  /** `$name` substitutions, as source. */
  readonly parameters?: Readonly<Record<string, string>>;
}

function workspaceOf({ workspace, directory = NOTEBOOKS, seed }: Setting): Workspace {
  return workspace ?? new NodeWorkspace({ directory, seed, threads: 1 });
}

function checked(text: string, environment: Environment): Expr {
  return check(parseExpression({ name: 'test', text }), rootScope(environment, text));
}

export function environmentOf(workspace: Workspace, setting: Setting = {}): Environment {
  const parameters = new Map(Object.entries(setting.parameters ?? {}));
  let environment: Environment = {
    ...workspace.environment(setting),
    parameter: (name) => {
      const text = parameters.get(name);
      return text === undefined ? undefined : { expression: parseExpression({ name: `-p ${name}`, text }) };
    },
  };
  for (const [name, source] of Object.entries(setting.lets ?? {})) {
    const above = environment;
    const value = typeof source === 'string' ? checked(source, above) : source;
    environment = {
      ...above,
      binding: (wanted) => (wanted === name ? value : above.binding(wanted)),
      bindingNames: () => [...above.bindingNames(), name],
    };
  }
  return environment;
}

/** The value of an expression. */
export function evaluate(text: string, setting: Setting = {}): Promise<unknown> {
  const workspace = workspaceOf(setting);
  return workspace.retrying(async () => {
    const expr = checked(text, environmentOf(workspace, setting));
    return plain(expr.type, await workspace.engine.withJob(setting).evaluate(expr));
  });
}

/** The type of an expression, as text. */
export function typeOf(text: string, setting: Setting = {}): Promise<string> {
  const workspace = workspaceOf(setting);
  return workspace.retrying(() => typeText(checked(text, environmentOf(workspace, setting)).type));
}

export function graphOf(text: string, environment: Environment): PipelineGraph {
  return new PipelineGraph(parsePipeline({ name: 'test', text }), { environment: () => environment });
}

/** The rows of a pipeline's last end, or else of its last `save`, which is not written. */
export function rowsOf(text: string, setting: Setting = {}): Promise<Record<string, unknown>[]> {
  const workspace = workspaceOf(setting);
  return workspace.retrying(async () => {
    const graph = graphOf(text, environmentOf(workspace, setting));
    const end = graph.ends().at(-1);
    const table = await workspace.engine
      .withJob(setting)
      .collect(end ? graph.relation(end) : graph.saves().slice(-1)[0].relation);
    return plain({ kind: 'relation', row: table.type }, table) as Record<string, unknown>[];
  });
}

/** The problem that some work fails with. `at` is the source text that it points to. */
export async function problemOf(work: Promise<unknown>): Promise<Problem & { at?: string }> {
  const outcome = await work.then(
    (value) => new Error(`Expected a failure, but got ${String(value)}.`),
    (error: unknown) => error,
  );
  if (!(outcome instanceof LaharError)) throw outcome;
  const { span } = outcome.problem;
  return { ...outcome.problem, at: span?.source.text.slice(span.from, span.to) };
}

/** A folder that holds these files until the test ends. */
export function folderWith(files: Readonly<Record<string, string | Uint8Array>> = {}): string {
  const directory = mkdtempSync(join(tmpdir(), 'lahar-'));
  onTestFinished(() => rmSync(directory, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(directory, name), content);
  return directory;
}

export function copyOfNotebooks(): string {
  const directory = folderWith();
  cpSync(NOTEBOOKS, directory, { recursive: true, filter: (path) => basename(path) !== 'output' });
  return directory;
}
