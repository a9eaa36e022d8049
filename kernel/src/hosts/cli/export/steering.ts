import type { Job } from '../../../engine/engine.ts';
import { Workspace } from '../../../project/workspace.ts';
import { FALSE, rewriter, TRUE } from '../../../types/build.ts';
import { type Expr, findAll, isConstant } from '../../../types/expr.ts';
import type { Environment } from '../../../types/scope.ts';

/** Conditions, by key, and the outcome that each is taken to have. */
export type Course = ReadonlyMap<string, { readonly condition: Expr; readonly outcome: Expr }>;

type CanMove = (expr: Expr) => boolean;

export const NO_COURSE: Course = new Map();
const MOST_COURSES = 64;

function steered(exprs: readonly Expr[], course: Course): readonly Expr[] {
  // One by one, since a later condition was found in what the earlier ones left.
  return [...course].reduce(
    (rest, [key, { outcome }]) => rest.map(rewriter((expr) => (expr.key === key ? outcome : undefined))),
    exprs,
  );
}

function coursesThrough(exprs: readonly Expr[], canMove: CanMove): Course[] {
  const isOpen = ({ op, args: [condition] }: Expr): boolean =>
    op === 'if' && isConstant(condition) && canMove(condition);
  const courses: Course[] = [];
  const extend = (course: Course): void => {
    if (courses.length >= MOST_COURSES) return;
    const condition = findAll(steered(exprs, course), isOpen).at(0)?.args[0];
    if (!condition) return void (course.size > 0 && courses.push(course));
    for (const outcome of [TRUE, FALSE]) extend(new Map(course).set(condition.key, { condition, outcome }));
  };
  extend(NO_COURSE);
  return courses;
}

/**
 * Checking needs some values, such as a file's or an attribute's name, and other values give another graph. This
 * workspace notes them, and can have their conditions go a way that the controls do not.
 */
export class SteeredWorkspace extends Workspace {
  /** What checking has evaluated that depends on a control. */
  readonly asked = new Map<string, Expr>();
  course = NO_COURSE;

  override environment(job?: Job): Environment {
    const base = super.environment(job);
    const evaluate: Environment['evaluate'] = (expr) => {
      if (expr.controls.length === 0) return base.evaluate(expr);
      this.asked.set(expr.key, expr);
      return base.evaluate(steered([expr], this.course)[0]);
    };
    return { ...base, evaluate };
  }

  /** The ways that checking can go: those of each value alone, and then of all together. A measure chooses no data. */
  courses(canMove: CanMove): Course[] {
    const names = [...this.asked.values()].filter(({ type }) => type.kind !== 'floating');
    const alone = names.map((name) => coursesThrough([name], canMove)).filter(({ length }) => length > 0);
    return [...alone.flat(), ...(alone.length > 1 ? coursesThrough(names, canMove) : [])];
  }
}
