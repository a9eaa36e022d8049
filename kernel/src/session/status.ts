import type { Project } from '../project/index.ts';
import type { OutputStatus } from '../protocol/messages.ts';
import { MAGIC_NAMES } from './cell.ts';
import type { Output } from './output.ts';
import type { Part } from './part.ts';
import type { Program } from './program.ts';
import { savedNote } from './saves.ts';

/** Every statement is checked under the project above it, but depends only on the sections that it names. */
function namedSection(part: Part, definer: Part, project: Project): string | undefined {
  const body = definer.syntax.kind === 'project' && definer.syntax.body;
  const own = [...project.definitions.values()].filter(({ span }) => span.source === body);
  return own.find(({ id }) => part.text.includes(id))?.id;
}

/** The name that a part reads from a cell whose last run failed, with no other statement between them. */
function failedName(user: Part): string | undefined {
  const readers = new Set([user]);
  for (const reader of readers) {
    for (const { definition, outcome } of reader.lastChecked?.lookups.values() ?? []) {
      if (!definition || definition.part === reader) continue;
      const { name, part } = definition;
      if (name === MAGIC_NAMES.project) readers.add(part);
      if (!part.cell.hasFailed) continue;
      const used = outcome && 'definitions' in outcome ? namedSection(user, part, outcome) : name;
      if (used !== undefined) return used === MAGIC_NAMES.python ? '%%python' : used;
    }
  }
  return undefined;
}

/** Says how far results can be trusted. Make one after the parts have been brought up to date. */
export class Statuses {
  private readonly program: Program;
  private readonly failedNames = new Map<Part, string | undefined>();

  constructor(program: Program) {
    this.program = program;
  }

  /** The status of an output that has been computed for the key it has now. */
  of(output: Output): OutputStatus {
    if (output.failure !== undefined) return { state: 'error', message: output.failure };
    const { part, saved } = output;
    const failed = this.failedNameBehind(part);
    if (failed !== undefined) {
      const reason = `This uses the last good value of '${failed}', whose cell failed when it was run again.`;
      return { state: 'stale', reason, refreshable: false };
    }
    const { files, workspace } = this.program;
    if (saved) files.add(saved.path);
    const isFirstOfPart = part.cell.outputs.find((other) => other.part === part) === output;
    const notes = new Set([
      ...(isFirstOfPart ? (part.lastChecked?.warnings ?? []) : []),
      ...output.warnings,
      ...output.remarks,
      ...(saved ? [savedNote(saved, output.key, workspace.host.files)] : []),
    ]);
    return notes.size > 0 ? { state: 'live', notes: [...notes] } : { state: 'live' };
  }

  /** A name that a part reads, by any route, from a cell whose last run failed. */
  failedNameBehind(part: Part): string | undefined {
    if (!this.program.hasFailedCell) return undefined;
    const known = this.failedNames;
    for (const each of part.withSources((source) => !known.has(source))) {
      const inherited = each.sources
        .filter(({ syntax }) => syntax.kind !== 'project')
        .map((source) => known.get(source));
      known.set(each, failedName(each) ?? inherited.find((name) => name !== undefined));
    }
    return known.get(part);
  }
}
