import fs from 'node:fs';
import path from 'node:path';
import { inRoot } from '../support/paths.ts';
import { runTool } from '../support/run.ts';

/** Compiles the library file by file, with its types: Node does not run TypeScript under node_modules. */
export function buildNpmPackage(into = inRoot('dist/npm')): void {
  fs.rmSync(into, { recursive: true, force: true });
  runTool('typescript-native/bin/tsc', '-p', 'kernel/tsconfig.npm.json', '--outDir', into);
  fs.cpSync(inRoot('kernel/python'), path.join(into, 'kernel/python'), {
    recursive: true,
    filter: (file) => !['dist', '__pycache__'].includes(path.basename(file)),
  });
}
