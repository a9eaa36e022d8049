import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { buildNpmPackage } from '../../scripts/build/npm-package.ts';
import { inRoot, ROOT } from '../../scripts/support/paths.ts';
import { folderWith } from '../support/evaluate.ts';

const MANUAL_EXAMPLE = /```ts\n(.*?)```/s.exec(fs.readFileSync(inRoot('docs/install.md'), 'utf8'))![1];
const CONSUMER = `
import { CharClass } from 'lahar/lexer';
import { parseExpression, type Expression } from 'lahar/parser';
const tree: Expression = parseExpression({ name: 'sum', text: '1 + 2' });
console.log(tree.kind, CharClass.name);
// @ts-expect-error The types are real ones.
void (() => parseExpression(3));
${MANUAL_EXAMPLE}`;

test('the npm package gives the lexer, the parser and the engine, with their types', () => {
  const folder = folderWith({ 'main.mts': CONSUMER });
  const installed = path.join(folder, 'node_modules/lahar');
  buildNpmPackage(path.join(installed, 'dist/npm'));
  fs.copyFileSync(inRoot('package.json'), path.join(installed, 'package.json'));
  fs.symlinkSync(inRoot('node_modules'), path.join(installed, 'node_modules'), 'junction');
  const node = (cwd: string, ...args: string[]): string =>
    execFileSync(process.execPath, args, {
      cwd,
      encoding: 'utf8',
      env: { ...process.env, FORCE_COLOR: '0' },
    });

  const options = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2024'];
  expect(node(folder, inRoot('node_modules/typescript-native/bin/tsc'), ...options, 'main.mts')).toBe('');
  // GDAL counts 14 buildings of four storeys.
  expect(node(ROOT, path.join(folder, 'main.mts'))).toBe('binary CharClass\n14 { mean: 1.5 }\n');
});
