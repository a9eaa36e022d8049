import type { FileSystem } from '../protocol/host.ts';
import type { OutputStatus } from '../protocol/messages.ts';
import type { Project } from '../project/index.ts';
import { type Cell, MAGIC_NAMES } from './cell.ts';
import type { Output } from './output.ts';
import type { Part } from './part.ts';
import { savedNote } from './saves.ts';

interface FailedSource {
  readonly cell: Cell;
  readonly name: string;
}

/** Every statement is checked under the project above it, but depends only on the sections that it names. */
function namedSection(part: Part, definer: Part, project: Project): string | undefined {
  const body = definer.syntax.kind === 'project' && definer.syntax.body;
  const own = [...project.definitions.values()].filter(({ span }) => span.source === body);
  return own.find(({ id }) => part.text.includes(id))?.id;
}

/** The first name that a part reads, by any route, from a cell whose last run failed. */
export function failedSource(part: Part, seen = new Set<Part>(), user = part): FailedSource | undefined {
  if (seen.has(part) && user === part) return undefined;
  seen.add(part);
  for (const { definition, outcome } of part.lastChecked?.lookups.values() ?? []) {
    if (!definition || definition.part === part) continue;
    const { cell } = definition.part;
    const isProject = definition.name === MAGIC_NAMES.project;
    if (cell.hasFailed) {
      const used =
        isProject && outcome && 'definitions' in outcome
          ? namedSection(user, definition.part, outcome)
          : definition.name;
      if (used !== undefined) return { cell, name: used === MAGIC_NAMES.python ? '%%python' : used };
    }
    const found = failedSource(definition.part, seen, isProject ? user : definition.part);
    if (found) return found;
  }
  return undefined;
}

/** The status of an output that has been computed for the key it has now. */
export function settledStatus(output: Output, files: FileSystem, anyCellFailed: boolean): OutputStatus {
  if (output.failure !== undefined) return { state: 'error', message: output.failure };
  const { part, saved } = output;
  const failed = anyCellFailed ? failedSource(part) : undefined;
  if (failed) {
    const reason = `This uses the last good value of '${failed.name}', whose cell failed when it was run again.`;
    return { state: 'stale', reason, refreshable: false };
  }
  const isFirstOfPart = part.cell.outputs.find((other) => other.part === part) === output;
  const notes = new Set([
    ...(isFirstOfPart ? (part.lastChecked?.warnings ?? []) : []),
    ...output.warnings,
    ...output.remarks,
    ...(saved ? [savedNote(saved, output.key, files)] : []),
  ]);
  return notes.size > 0 ? { state: 'live', notes: [...notes] } : { state: 'live' };
}
