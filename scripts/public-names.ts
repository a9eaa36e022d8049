// Adds today's public names to the list that every later version must keep: node scripts/public-names.ts
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Command } from 'commander';
import { DISPLAY_FUNCTIONS } from '../kernel/src/display/index.ts';
import { FORMATS } from '../kernel/src/formats/registry.ts';
import { buildProgram } from '../kernel/src/hosts/cli/program.ts';
import { Terminal } from '../kernel/src/hosts/cli/terminal.ts';
import { BUILT_INS } from '../kernel/src/library/index.ts';
import { STEPS } from '../kernel/src/pipeline/steps/index.ts';
import { NO_PROJECT } from '../kernel/src/project/index.ts';
import { runModelFunction } from '../kernel/src/project/run-model.ts';
import { mimeTypeOf, OUTPUT_KINDS } from '../kernel/src/protocol/mime.ts';
import type { Signature } from '../kernel/src/types/declaration.ts';
import { inRoot } from './support/paths.ts';

const LIST = inRoot('test/unit/promises/fixtures/public-names.txt');

/** An argument's position, and that it may be left out, are promises as much as its name is. */
function signatureNames(kind: string, { name, aliases = [], parameters }: Signature): string[] {
  const args = parameters.flatMap((parameter, index) =>
    [parameter.name, ...(parameter.aliases ?? [])].flatMap((keyword) => {
      const line = `${kind} ${name} argument ${index + 1} ${keyword.replaceAll('-', '_')}`;
      return parameter.optional ? [line, `${line} optional`] : line;
    }),
  );
  return [...[name, ...aliases].map((each) => `${kind} ${each}`), ...args];
}

function commandNames(command: Command, parent: string): string[] {
  const path = `${parent} ${command.name()}`;
  return [
    path,
    ...command.aliases().map((alias) => `${parent} ${alias}`),
    ...command.options.flatMap(({ short, long }) =>
      [short, long].flatMap((flag) => (flag ? `${path} ${flag}` : [])),
    ),
    ...command.commands.flatMap((child) => commandNames(child, path)),
  ];
}

export function publicNames(): string[] {
  const stream = { write: (): void => undefined };
  const program = buildProgram({ directory: '.', out: stream, err: stream }, new Terminal(stream, stream));
  const functions = [...BUILT_INS, ...DISPLAY_FUNCTIONS, runModelFunction(NO_PROJECT)];
  return [
    ...commandNames(program, 'command'),
    ...functions.flatMap((declaration) => signatureNames('function', declaration)),
    ...STEPS.flatMap((step) => signatureNames('step', step)),
    ...FORMATS.flatMap(({ id, aliases = [], extensions, options, writeOptions }) => [
      ...[id, ...aliases].map((name) => `format ${name}`),
      ...extensions.map((extension) => `format ${id} extension ${extension}`),
      ...Object.keys({ ...options, ...writeOptions }).map((option) => `format ${id} option ${option}`),
    ]),
    ...OUTPUT_KINDS.map((kind) => `output ${mimeTypeOf(kind)}`),
  ];
}

export function promisedNames(): string[] {
  return existsSync(LIST) ? readFileSync(LIST, 'utf8').trimEnd().split('\n') : [];
}

if (import.meta.main)
  writeFileSync(LIST, `${[...new Set([...promisedNames(), ...publicNames()])].sort().join('\n')}\n`);
