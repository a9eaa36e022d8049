import { LaharError, locate, Signal, type Span, textOf } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import { implicitName } from '../syntax/index.ts';
import type {
  Argument,
  CallExpression,
  Expression,
  LambdaExpression,
  Name,
  StructMember,
} from '../syntax/tree.ts';
import { matchArguments } from './arguments.ts';
import {
  FALSE,
  floating,
  functionExpr,
  integer,
  list,
  member,
  membersOf,
  struct,
  text,
  TRUE,
} from './build.ts';
import { Call, type CallArgument, GroupCall } from './call.ts';
import { unifyItems } from './convert.ts';
import type { FunctionDeclaration } from './declaration.ts';
import { type Expr, hasTrait, Trait } from './expr.ts';
import { applyFunction, MAX_CALL_DEPTH, MAX_INLINED_CALLS, parameterNames } from './functions.ts';
import {
  bindingValue,
  CONSTANTS,
  FOREIGN_FUNCTIONS,
  longerNameHint,
  lookUpName,
  stepHint,
  unknownName,
} from './names.ts';
import { binary, negate } from './operators.ts';
import type { Scope } from './scope.ts';
import {
  type Entry,
  recursionHint,
  warnOfComparison,
  warnOfLostMembers,
  warnOfQuotedAttribute,
  withMemberHint,
  withOperandHint,
  withQuotesHint,
} from './slips.ts';
import { memberIndex, typeText } from './types.ts';

/** Resolves the names in an expression, types it, and inlines its calls. */
export function check(expression: Expression, scope: Scope): Expr {
  const { span } = expression;
  switch (expression.kind) {
    case 'integer':
      return integer(expression.value);
    case 'floating':
      return floating(expression.value);
    case 'text':
      return text(expression.value);
    case 'boolean':
      return expression.value ? TRUE : FALSE;
    case 'name':
      return checkName(expression.name, span, scope);
    case 'parameter':
      return checkParameter(expression.name, span, scope);
    case 'row':
      if (!scope.row)
        throw new LaharError('type', "'*' is the current row, and there is none here.", { span });
      return scope.row;
    case 'member':
      return checkMember(check(expression.object, scope), expression.name, scope);
    case 'list': {
      const { type, values } = unifyItems(expression.items.map((item) => check(item, scope)));
      return list(type, values);
    }
    case 'struct':
      return checkStruct(expression.members, scope);
    case 'negate':
      return negate(check(expression.operand, scope), span);
    case 'binary': {
      const [left, right] = [check(expression.left, scope), check(expression.right, scope)];
      try {
        const value = binary(expression.operator, left, right, span);
        warnOfComparison(expression, left, right, scope);
        return value;
      } catch (error) {
        throw withOperandHint(error, expression, scope);
      }
    }
    case 'lambda':
      return checkLambda(expression, scope);
    case 'call':
      return checkCall(expression, scope);
  }
}

function checkName(name: string, span: Span, scope: Scope): Expr {
  const value = lookUpName(name, scope, span) ?? substitute(name, span, scope) ?? CONSTANTS.get(name);
  if (value) return value;
  const declaration = scope.environment.declaration(name);
  // In a row, a name such as `count` or `length` is far more likely a missing attribute than a function.
  if (!declaration || scope.row) throw unknownName(name, span, scope);
  return declarationAsValue(declaration, span, scope);
}

export function declarationAsValue(declaration: FunctionDeclaration, span: Span, scope: Scope): Expr {
  const parameters = declaration.parameters.filter((p) => !p.optional).map((p) => p.name);
  return functionExpr(
    {
      parameters,
      text: declaration.name,
      declaration,
      apply: (args, frame, at) =>
        callDeclaration(
          declaration,
          args.map((checked) => ({ checked, span: at })),
          at,
          { ...scope, frame },
        ),
    },
    [],
    span,
  );
}

function substitute(name: string, span: Span, scope: Scope): Expr | undefined {
  const substitution = scope.environment.parameter(name);
  if (!substitution) return undefined;
  const substitutions = (scope.substitutions ?? 0) + 1;
  if (substitutions > MAX_CALL_DEPTH)
    throw new LaharError('type', `$${name} is defined by itself.`, { span });
  if (++scope.frame.tally.calls > MAX_INLINED_CALLS)
    throw new LaharError('limit', `Parameters use each other more than ${MAX_INLINED_CALLS} times here.`, {
      span,
    });
  const { environment = scope.environment } = substitution;
  try {
    return check(substitution.expression, { ...scope, environment, substitutions });
  } catch (error) {
    throw substitutions > 3
      ? error
      : locate(withQuotesHint(error, substitution.expression), span, {
          message: `in the value of $${name}, used here`,
          span,
        });
  }
}

function checkParameter(name: string, span: Span, scope: Scope): Expr {
  const value = substitute(name, span, scope) ?? bindingValue(name, scope, span);
  if (value) return value;
  const hint =
    didYouMean(name, scope.environment.bindingNames()) ??
    (scope.environment.nesting
      ? `Pass it to the sub-pipeline, as in subpipeline(…, {${name}: …}), or give it with -p ${name}=….`
      : `Give it with -p ${name}=… on the command line, or with let ${name} = … in a notebook.`);
  throw new LaharError('type', `The parameter $${name} has no value.`, { span, hint });
}

function checkMember(object: Expr, name: Name, scope: Scope): Expr {
  const { type } = object;
  const special = object.op === 'relation' ? object.members?.(name, undefined, scope) : undefined;
  if (special) return special;
  if (type.kind !== 'struct') {
    const hint =
      type.kind === 'relation'
        ? `To read an attribute of each row, write -> select({${name.text}}).`
        : undefined;
    const what = type.kind === 'relation' ? 'A relation' : `This is ${typeText(type)}, which`;
    throw new LaharError('type', `${what} has no member '${name.text}'.`, { span: name.span, hint });
  }
  const index = memberIndex(type, name.text);
  if (index >= 0) return member(object, index);
  const hint = didYouMean(
    name.text,
    type.members.map((m) => m.name),
    'Its members are',
  );
  throw new LaharError('type', `This struct has no member '${name.text}'.`, { span: name.span, hint });
}

/** The name that an expression gives a member when none is written. */
export function memberName(expression: Expression, scope: Scope): string | undefined {
  const substituted =
    expression.kind === 'parameter' && scope.environment.parameter(expression.name)?.expression;
  const isNamed = substituted && ['name', 'member', 'call'].includes(substituted.kind);
  return (isNamed ? implicitName(substituted) : undefined) ?? implicitName(expression);
}

export function writtenStruct(entries: readonly Entry[], scope: Scope): Expr {
  warnOfLostMembers(entries, scope);
  return struct(entries.map(([name, value]) => [name, value]));
}

function checkStruct(members: readonly StructMember[], scope: Scope): Expr {
  const entries = members.flatMap((entry, index) => {
    try {
      return checkStructMember(entry, index, scope);
    } catch (error) {
      throw withMemberHint(error, entry, members);
    }
  });
  return writtenStruct(entries, scope);
}

function checkStructMember(entry: StructMember, index: number, scope: Scope): Entry[] {
  const value = check(entry.value, scope);
  const { value: written } = entry;
  // `{$all}` with `*` for $all is `{*}`.
  const isRow =
    written.kind === 'parameter' && scope.environment.parameter(written.name)?.expression.kind === 'row';
  if (entry.kind === 'value' && entry.name) return [[entry.name.text, value]];
  if (entry.kind === 'value' && !isRow) {
    warnOfQuotedAttribute(written, scope);
    return [[memberName(written, scope) ?? `value_${index + 1}`, value, written]];
  }
  if (value.type.kind === 'struct') return membersOf(value);
  const message = `Only a struct can be spread with .*, but this is ${typeText(value.type)}.`;
  throw new LaharError('type', message, { span: entry.value.span });
}

function checkLambda({ parameters, body, span }: LambdaExpression, scope: Scope): Expr {
  const names = parameters.map((parameter) => parameter.text);
  const repeated = parameters.find((parameter, index) => names.indexOf(parameter.text) < index);
  if (repeated)
    throw new LaharError('type', `The parameter '${repeated.text}' is repeated.`, { span: repeated.span });
  const captures = [scope.row, scope.otherRow, ...scope.locals.values()].filter(
    (value) => value !== undefined,
  );
  return functionExpr(
    {
      parameters: names,
      text: textOf(span),
      apply: (args, frame) => {
        scope.environment.poll();
        const locals = new Map([
          ...scope.locals,
          ...names.map((name, index) => [name, args[index]] as const),
        ]);
        // A lambda written in a group's select reads the input rows when an aggregate calls it.
        const swapped = scope.frame.group && scope.otherRow && !frame.group;
        const rows = swapped ? { row: scope.otherRow, otherRow: scope.row } : {};
        return check(body, { ...scope, ...rows, locals, frame });
      },
    },
    captures,
    span,
  );
}

export function callArguments(args: readonly Argument[]): CallArgument[] {
  return args.map(({ key, value }) => ({ key, syntax: value, span: value.span }));
}

function checkCall({ callee, args, span }: CallExpression, scope: Scope): Expr {
  const supplied = callArguments(args);
  if (callee.kind === 'name') return invoke({ text: callee.name, span: callee.span }, supplied, span, scope);
  let target: Expr;
  if (callee.kind === 'member') {
    const object = check(callee.object, scope);
    const special = object.op === 'relation' ? object.members?.(callee.name, args, scope) : undefined;
    if (special) return special;
    target = checkMember(object, callee.name, scope);
  } else {
    target = check(callee, scope);
  }
  if (target.type.kind === 'function') return callFunction('this function', target, supplied, span, scope);
  throw new LaharError('type', `This is ${typeText(target.type)}, not a function.`, { span: callee.span });
}

/** Calls by name: a parameter or binding that is a function, then a project function, then a built-in. */
export function invoke(name: Name, supplied: readonly CallArgument[], span: Span, scope: Scope): Expr {
  const { environment, locals } = scope;
  const local = locals.get(name.text);
  const value = local?.type.kind === 'function' ? local : environment.binding(name.text);
  if (value?.type.kind === 'function') {
    if (value !== local) environment.onBindingUse?.(name.text, name.span);
    return callFunction(name.text, value, supplied, span, scope);
  }
  const declaration = environment.declaration(name.text);
  if (declaration) return callDeclaration(declaration, supplied, span, scope);
  const other = lookUpName(name.text, scope);
  const hint =
    other?.type.kind === 'function'
      ? `An attribute is not called by its name alone: write apply_continuous(${name.text}, …).`
      : (longerNameHint(name.span, scope) ??
        recursionHint(name.span) ??
        FOREIGN_FUNCTIONS.get(name.text.toLowerCase()) ??
        stepHint(name.text, scope) ??
        didYouMean(name.text, [...environment.bindingNames(), ...environment.declarationNames()]));
  const message =
    other && other.type.kind !== 'function'
      ? `'${name.text}' is ${typeText(other.type)}, not a function.`
      : `There is no function '${name.text}'.`;
  throw new LaharError('type', message, { span: name.span, hint });
}

function callFunction(
  name: string,
  target: Expr,
  supplied: readonly CallArgument[],
  span: Span,
  scope: Scope,
): Expr {
  const declaration = target.op === 'function' ? target.callable.declaration : undefined;
  if (declaration) return callDeclaration(declaration, supplied, span, scope);
  const names = parameterNames(target);
  const parameters = names.map((parameter) => ({ name: parameter, type: 'anything' }));
  const matched = matchArguments({ name, parameters, help: '', example: '' }, supplied, span);
  const args = names.map((parameter) => {
    const [argument] = matched.get(parameter) as CallArgument[];
    return 'checked' in argument ? argument.checked : check(argument.syntax, scope);
  });
  try {
    return applyFunction(target, args, scope.frame, span);
  } catch (error) {
    const given = args.map((arg) => (arg.type.kind === 'struct' ? 'struct' : typeText(arg.type))).join(', ');
    throw scope.frame.depth > 3
      ? error
      : locate(error, span, { message: `in ${name}(${given}), called here`, span });
  }
}

function callDeclaration(
  declaration: FunctionDeclaration,
  supplied: readonly CallArgument[],
  span: Span,
  scope: Scope,
): Expr {
  const { name, check: checkPlain, aggregate, fault } = declaration;
  if (fault) throw locate(LaharError.from(fault), span, { message: `in ${name}(), called here`, span });
  const holdsAggregate = supplied.some((arg) => 'checked' in arg && hasTrait(arg.checked, Trait.aggregate));
  let refusal: unknown;
  if (aggregate && scope.frame.group && !holdsAggregate) {
    try {
      const value = aggregate(new GroupCall(declaration, supplied, span, scope));
      const nested = value?.op === 'aggregate' && value.args.some((arg) => hasTrait(arg, Trait.aggregate));
      if (value && !nested) {
        const [first] = supplied;
        if (first && !first.key && 'syntax' in first) warnOfQuotedAttribute(first.syntax, scope);
        return value;
      }
    } catch (error) {
      if (error instanceof Signal) throw error;
      refusal = locate(error, span);
    }
  }
  try {
    if (checkPlain) return checkPlain(new Call(declaration, supplied, span, scope));
    const hint = `Use it in a group step: -> group(select: {${name}(…)}).`;
    throw new LaharError('type', `${name}() is an aggregate, which cannot be used here.`, { hint });
  } catch (error) {
    throw error instanceof Signal ? error : (refusal ?? locate(error, span));
  }
}
