import type { Source } from '../protocol/errors.ts';
import { tokenize } from '../syntax/index.ts';
import type { Environment, Substitution } from '../types/scope.ts';
import { applyProperties, defineParameter, type ParameterValue, readParameter } from './parameters.ts';
import type { Project } from './project.ts';
import type { Section } from './section.ts';

/** Text from a command line or a parameter file, or an expression from a call. */
export type GivenParameter = Source | Substitution;

type Resolved = ParameterValue & Required<Substitution>;

/** The parameters of a model or sub-pipeline. Each is read when first used, so a broken one fails only its users. */
export class ParameterValues {
  private readonly project: Project;
  private readonly owner: Section | undefined;
  private readonly environment: () => Environment;
  private readonly given: ReadonlyMap<string, GivenParameter>;
  private readonly resolved = new Map<string, Resolved>();

  /** `environment` gives the meaning of the `$names` inside values. */
  constructor(
    project: Project,
    owner: Section | undefined,
    environment: () => Environment,
    given: ReadonlyMap<string, GivenParameter> = new Map(),
  ) {
    this.project = project;
    this.owner = owner;
    this.environment = environment;
    this.given = given;
  }

  /** The source text of each value that has been used. */
  get used(): Map<string, string> {
    return new Map([...this.resolved].map(([name, { text }]) => [name, text]));
  }

  get(name: string): Resolved | undefined {
    const known = this.resolved.get(name);
    if (known) return known;
    const definition = defineParameter(name, this.owner, this.project, this.environment());
    const given = this.given.get(name) ?? definition.fallback;
    if (!given) return undefined;
    const { expression, environment = this.environment() }: Substitution =
      'expression' in given ? given : { expression: readParameter(definition, given) };
    // Validating a value that mentions itself must not come back here.
    this.resolved.set(name, { expression, environment, text: '' });
    try {
      this.resolved.set(name, { ...applyProperties(definition, expression, environment), environment });
    } catch (error) {
      this.resolved.delete(name);
      throw error;
    }
    return this.resolved.get(name);
  }

  /** Source text with each used `$name` replaced by its value. Comments and layout stay. */
  fill(text: string, within: readonly string[] = []): string {
    let [filled, copied] = ['', 0];
    for (const { kind, value, from, to } of tokenize(text)) {
      const name = String(value);
      const found = kind === 'parameter' && !within.includes(name) ? this.resolved.get(name) : undefined;
      if (!found) continue;
      const replacement = this.fill(found.text, [...within, name]);
      const needsBrackets =
        found.expression.kind === 'binary' ||
        found.expression.kind === 'lambda' ||
        replacement.startsWith('-');
      filled += text.slice(copied, from) + (needsBrackets ? `(${replacement})` : replacement);
      copied = to;
    }
    return filled + text.slice(copied);
  }
}
