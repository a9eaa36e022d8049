import { LaharError, locate, type Problem, type Source } from '../protocol/errors.ts';
import { parsePipeline } from '../syntax/index.ts';
import type { Environment } from '../types/scope.ts';
import { withProject } from './environment.ts';
import { readModel } from './model.ts';
import type { Project } from './project.ts';
import type { Section } from './section.ts';

/** Throws what is wrong with a section, as far as that shows before it is given arguments or parameters. */
function checkSection(section: Section, environment: Environment): void {
  const { kind, id, span } = section;
  if (kind === 'type') environment.namedType(id);
  if (kind === 'model') parsePipeline(readModel(section, environment).source);
  if (kind === 'subpipeline') parsePipeline(environment.subpipeline!(id, span).source);
  if (kind === 'parameter') environment.parameter(id);
  if (kind === 'bookmark' && section.one('location')) environment.openData({ id, options: {}, span });
  const fault = kind === 'function' ? environment.declaration(id)?.fault : undefined;
  if (fault) throw LaharError.from(fault);
}

/** The faults of the sections that `source` defines. Each fails only what uses it. */
export function checkProjectCell(project: Project, source: Source, base: Environment): Problem[] {
  const environment = withProject(base, project);
  return [...project.definitions.values()]
    .filter(({ span }) => span.source.text === source.text)
    .flatMap((section) => {
      try {
        checkSection(section, environment);
        return [];
      } catch (error) {
        if (!(error instanceof LaharError)) throw error;
        return [(locate(error, section.span) as LaharError).problem];
      }
    });
}
