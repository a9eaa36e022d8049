export { checkProjectCell } from './check-cell.ts';
export { withProject } from './environment.ts';
export { extendProject, loadProject, NO_PROJECT, Project } from './project.ts';
export type { Section, SectionKind } from './section.ts';
