import { isBuiltin } from 'node:module';
import path from 'node:path';
import type { Rule } from 'eslint';
import { ROOT } from '../support/paths.ts';

/** The folders of kernel/src. Each may import itself and those before it. */
const LAYERS = [
  'protocol',
  'lexer',
  'syntax',
  'types',
  'columns',
  'compile',
  'curves',
  'geo',
  'formats',
  'library',
  'pipeline',
  'engine',
  'project',
  'display',
  'session',
  'hosts',
];
const PLUGIN_LAYERS = ['protocol', 'lexer', 'syntax'];
const NODE_HOSTS = /^kernel\/src\/hosts\/(node|cli|jupyter)\//;
const BROWSER_HOST = 'kernel/src/hosts/browser/';

function layerOf(file: string): string | undefined {
  return /^kernel\/src\/([^/]+)\//.exec(file)?.[1];
}

/** Why `file`, a path from the repository's root, may not import `specifier`; undefined if it may. */
export function layerFault(file: string, specifier: string): string | undefined {
  const target = specifier.startsWith('.') ? path.posix.join(path.posix.dirname(file), specifier) : '';
  if ((isBuiltin(specifier) || NODE_HOSTS.test(target)) && !NODE_HOSTS.test(file)) {
    return `This code must run in a browser too: use the Host interface instead of '${specifier}'.`;
  }
  if (!target) return undefined;
  const to = layerOf(target);
  if (file.startsWith('labextension/')) {
    if (target.startsWith('labextension/') || (to && PLUGIN_LAYERS.includes(to))) return undefined;
    return `A plugin may import only ${PLUGIN_LAYERS.join(', ')} from the kernel.`;
  }
  if (target.startsWith('labextension/') && !file.startsWith(BROWSER_HOST)) {
    return 'Only the browser host may import the widgets.';
  }
  const from = layerOf(file);
  if (!from || !to) return undefined;
  if (!LAYERS.includes(from)) return `${from}/ has no place in the order of layers.`;
  if (LAYERS.indexOf(to) <= LAYERS.indexOf(from)) return undefined;
  return `${from}/ may not import ${to}/: hand it what it needs instead.`;
}

export const layersRule: Rule.RuleModule = {
  meta: { type: 'problem', schema: [] },
  create(context) {
    const file = path.relative(ROOT, context.filename).replaceAll(path.sep, '/');
    const check = (node: Rule.Node): void => {
      const source = 'source' in node ? node.source : undefined;
      if (source?.type !== 'Literal') return;
      const message = layerFault(file, String(source.value));
      if (message) context.report({ node: source, message });
    };
    return { 'ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration': check };
  },
};
