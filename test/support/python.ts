import { NodeWorkspace } from '../../kernel/src/hosts/node/workspace.ts';
import {
  pythonCell,
  pythonFunction,
  type PythonFunctionSpec,
} from '../../kernel/src/library/python/index.ts';
import { declarationAsValue } from '../../kernel/src/types/check.ts';
import type { FunctionDeclaration } from '../../kernel/src/types/declaration.ts';
import { rootScope } from '../../kernel/src/types/scope.ts';
import { checkType } from '../../kernel/src/types/type-expression.ts';
import type { Type } from '../../kernel/src/types/types.ts';
import { NOTEBOOKS, type Setting } from './evaluate.ts';

const NOWHERE = { source: { name: 'test', text: '' }, from: 0, to: 0 };

/** The setting, with the functions of the last of some `%%python` cells bound. */
export function withCells(cells: readonly string[], setting: Setting = {}): Setting {
  const workspace =
    setting.workspace ??
    new NodeWorkspace({ directory: setting.directory ?? NOTEBOOKS, threads: 1, seed: setting.seed });
  const sources = cells.map((text, index) => ({ name: `cell [${index + 1}]`, text, firstLine: 2 }));
  const functions = pythonCell(
    sources[sources.length - 1],
    sources.slice(0, -1),
    workspace.environment(setting),
  );
  return { ...setting, workspace, lets: { ...setting.lets, ...Object.fromEntries(functions) } };
}

export function withDeclaration(declaration: FunctionDeclaration, setting: Setting = {}): Setting {
  const workspace = new NodeWorkspace({ directory: setting.directory ?? NOTEBOOKS, threads: 1 });
  const value = declarationAsValue(declaration, NOWHERE, rootScope(workspace.environment(setting)));
  return { ...setting, workspace, lets: { ...setting.lets, [declaration.name]: value } };
}

/** The function `f` of a file, with the types that a `[function]` section would give it. */
export function declared(
  text: string,
  parameters: Readonly<Record<string, string>>,
  returns: string,
  framework?: PythonFunctionSpec['framework'],
): FunctionDeclaration {
  const typed = (type: string): Type => checkType(type, { namedType: () => undefined }, NOWHERE);
  return pythonFunction({
    name: 'f',
    source: { name: 'f.py', text },
    framework,
    parameters: Object.entries(parameters).map(([name, type]) => ({ name, type: typed(type) })),
    returns: typed(returns),
  });
}
