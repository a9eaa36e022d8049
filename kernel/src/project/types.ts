import { type IniEntry, parseExpression } from '../syntax/index.ts';
import type { Environment } from '../types/scope.ts';
import { typeOfExpression } from '../types/type-expression.ts';
import { structOf, type Type } from '../types/types.ts';
import type { Project } from './project.ts';
import type { Section } from './section.ts';

type TypeNames = Pick<Environment, 'namedType'>;

const TYPE_KEYS = ['type', 'description', 'on-conflict'];

/** The type that a value such as `return-type` names or spells out. */
export function entryType(entry: IniEntry, names: TypeNames): Type {
  // An id may hold hyphens and spaces, which would not parse.
  return names.namedType(entry.text) ?? typeOfExpression(parseExpression(entry.source), names);
}

/** The type of a section's `type` key or of its `type.member` keys, if it has either. */
export function declaredType(section: Section, names: TypeNames): Type | undefined {
  const whole = section.one('type');
  const members = [...section.prefixed('type.')];
  if (whole && members.length > 0) {
    throw section.error(`${section.title} has both 'type' and 'type.…' keys. Keep one kind.`, whole);
  }
  if (whole) return entryType(whole, names);
  if (members.length === 0) return undefined;
  return structOf(members.map(([name, entry]) => ({ name, type: entryType(entry, names) })));
}

/** Looks up `[type]` sections. `within` are those being resolved, outermost first. */
export function typeNames(
  project: Project,
  environment: Environment,
  within: readonly string[] = [],
): TypeNames {
  return {
    namedType(id) {
      const section = project.section('type', id)?.usable();
      if (!section) return undefined;
      const path = [...within, id];
      if (within.includes(id)) throw section.error(`The type '${id}' holds itself: ${path.join(' -> ')}.`);
      const type = declaredType(section, typeNames(project, environment, path));
      section.warnOfIgnoredKeys(
        (key) => (TYPE_KEYS.includes(key.split('.')[0]) ? undefined : "A member's key starts with 'type.'."),
        environment,
      );
      if (type) return type;
      throw section.error(`${section.title} needs 'type = …', or 'type.name = …' for each member.`);
    },
  };
}
