import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect } from 'vitest';
import { runCommandLine } from '../../kernel/src/hosts/cli/program.ts';
import { folderWith, NOTEBOOKS } from './evaluate.ts';

export type Files = Readonly<Record<string, string | Uint8Array>>;

export interface Outcome {
  readonly code: number;
  readonly out: string;
  readonly err: string;
}

/** Runs `lahar` in this process, on one thread unless `args` says otherwise. */
export async function lahar(args: readonly string[], directory = NOTEBOOKS): Promise<Outcome> {
  const text = { out: '', err: '' };
  const code = await runCommandLine(['--threads', '1', ...args], {
    directory,
    out: { write: (part) => (text.out += part), columns: 100 },
    err: { write: (part) => (text.err += part) },
  });
  return { code, ...text };
}

/** A folder that holds these files, which may be in sub-folders, until the test ends. */
export function projectWith(files: Files = {}): string {
  const directory = folderWith();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(directory, name)), { recursive: true });
    writeFileSync(join(directory, name), content);
  }
  return directory;
}

/** As `projectWith`, with the synthetic town in `data/`. */
export function townWith(files: Files = {}): string {
  const directory = projectWith(files);
  cpSync(join(NOTEBOOKS, 'data'), join(directory, 'data'), { recursive: true });
  return directory;
}

/** The value that `expression eval` gives, which must succeed. */
export async function valueIn(directory: string, expression: string, ...flags: string[]): Promise<unknown> {
  const { code, out, err } = await lahar(['expression', 'eval', expression, '--json', ...flags], directory);
  expect(code, err).toBe(0);
  return JSON.parse(out);
}

/** The message of a command that must fail because of the model or its data. */
export async function failureIn(directory: string, ...args: string[]): Promise<string> {
  const { code, out, err } = await lahar(args, directory);
  expect({ code, out }, err).toEqual({ code: 1, out: '' });
  return err;
}

/** The lines of each CSV file that a command writes, by file name. It must succeed with no warning. */
export async function outputsIn(directory: string, ...args: string[]): Promise<Record<string, string[]>> {
  const folder = folderWith();
  const { code, out, err } = await lahar([...args, '--output', folder, '--format', 'csv'], directory);
  expect({ code, err }).toEqual({ code: 0, err: '' });
  const names = out.split('\n').flatMap((line) => /[^/\\]+$/.exec(line) ?? []);
  return Object.fromEntries(
    names.map((name) => [name, readFileSync(join(folder, name), 'utf8').trimEnd().split('\n')]),
  );
}
