import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import type { Format } from '../../kernel/src/formats/format.ts';
import { FORMATS } from '../../kernel/src/formats/registry.ts';
import { NodeWorkspace } from '../../kernel/src/hosts/node/workspace.ts';
import type { StepDeclaration } from '../../kernel/src/pipeline/step.ts';
import { STEPS } from '../../kernel/src/pipeline/steps/index.ts';
import type { FunctionDeclaration } from '../../kernel/src/types/declaration.ts';
import { inRoot } from '../../scripts/support/paths.ts';
import { evaluate, folderWith, problemOf, rowsOf } from '../support/evaluate.ts';

/** Loads the page's example of that export, as if it lay in the file that its first line names. */
async function example<T>(name: string): Promise<T> {
  const blocks = readFileSync(inRoot('docs/extending.md'), 'utf8').matchAll(
    /^```ts\n\/\/ (.*)\n([^]*?)^```$/gm,
  );
  const [, path, code] = [...blocks].find(([block]) => block.includes(`export const ${name}:`))!;
  const home = pathToFileURL(inRoot(path));
  const file = join(folderWith(), 'example.mts');
  writeFileSync(
    file,
    code.replace(/from '(.*)'/g, (_, from: string) => `from "${new URL(from, home).href}"`),
  );
  return ((await import(pathToFileURL(file).href)) as Record<string, T>)[name];
}

test('the function', async () => {
  const declaration = await example<FunctionDeclaration>('WAVE_SPEED');
  const workspace = new NodeWorkspace({ threads: 1, functions: [declaration] });
  expect(await evaluate(declaration.example, { workspace })).toBeCloseTo(198.091, 3);
  expect(await evaluate("wave_speed(null_of('floating'))", { workspace })).toBeNull();
  expect(await problemOf(evaluate('1 + wave_speed(-1)', { workspace }))).toMatchObject({
    at: 'wave_speed(-1)',
  });
});

test('the step', async () => {
  const declaration = await example<StepDeclaration>('DROP_NULLS');
  STEPS.push(declaration);
  expect(await rowsOf(declaration.example)).toEqual([{ n: 1 }, { n: 3 }]);
});

test('the format', async () => {
  FORMATS.push(await example<Format>('LINES'));
  const directory = folderWith({ 'gauge.log': 'rising\r\nfalling\r\n' });
  expect(await rowsOf("input('gauge.log')", { directory })).toEqual([
    { number: 1, line: 'rising' },
    { number: 2, line: 'falling' },
  ]);
});
