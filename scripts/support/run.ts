import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { cloneEnvironment, inRoot, PYTHON, ROOT } from './paths.ts';

/** A failure that the failing program has already explained, or that needs no stack trace. */
export class TaskError extends Error {}

export function run(program: string, args: string[], environment: Record<string, string> = {}): void {
  const env = { ...process.env, ...cloneEnvironment(), ...environment };
  const { status, error } = spawnSync(program, args, { cwd: ROOT, env, stdio: 'inherit' });
  if (status === 0) return;
  const command = [path.basename(program), ...args].join(' ');
  throw new TaskError(`Failed: ${command}${error ? ` (${error.message})` : ''}`);
}

/** Runs a script of an installed npm package, given by its path under node_modules. */
export function runTool(script: string, ...args: string[]): void {
  run(process.execPath, [inRoot('node_modules', script), ...args]);
}

export function runPython(module: string, ...args: string[]): void {
  run(PYTHON, ['-m', module, ...args]);
}
