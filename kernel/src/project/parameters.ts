import { LaharError, type Source, type Span, textOf } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import {
  type Expression,
  type IniEntry,
  parseGivenValue,
  quoteText,
  tokenize,
  valueSpan,
} from '../syntax/index.ts';
import { check } from '../types/check.ts';
import { type Expr, isConstant } from '../types/expr.ts';
import { type Environment, rootScope } from '../types/scope.ts';
import { isNumeric, typeText } from '../types/types.ts';
import type { Project } from './project.ts';
import { joinedText, type Section, unquoted } from './section.ts';

const FLAGS = ['integer', 'numeric', 'text', 'file', 'bookmark', 'hidden', 'multiselect', 'unformatted'];
const SETTINGS = ['min', 'max', 'bookmark-template'];
const QUOTES_OPTIONAL = ['text', 'file', 'bookmark', 'bookmark-template'];
const ASPECTS = ['properties', 'label', 'description', 'template', 'choices'];
const SECTION_KEYS = ['default', ...ASPECTS];
/** `2020-01-05`, `5/1/2020` or `2040-2060`, each of which parses as arithmetic. */
const DATE = /^(\d{4}([-/])\d\d?\2\d\d?|\d\d?([-/])\d\d?\3\d{4}|(19|2\d)\d\d-(19|2\d)\d\d)$/;
const LABELLED = /^"([^"]*)"\s*:\s*(.*)/s;

/** What a model, a sub-pipeline or the project says about `$name`. */
export interface ParameterDefinition {
  readonly name: string;
  /** Undefined where the user must supply the value. */
  readonly fallback?: Source;
  /** A flag's value is empty. */
  readonly properties: ReadonlyMap<string, string>;
  readonly label?: string;
  readonly description: string;
  /** As written: a value, or `"Label": value`. */
  readonly choices: readonly string[];
}

/** A value as it is substituted, and as it is written into a saved pipeline. */
export interface ParameterValue {
  readonly expression: Expression;
  readonly text: string;
}

/** The names that a section's `param.` keys speak of. */
export function parameterNames(owner: Section): string[] {
  const names = owner.keysAfter('param.').map(([key]) => {
    const dot = key.lastIndexOf('.');
    return dot > 0 && ASPECTS.includes(key.slice(dot + 1)) ? key.slice(0, dot) : key;
  });
  return [...new Set(names)];
}

/** For a property that is not known, but is close to one. Others are tolerated. */
function propertyAdvice(name: string): string | undefined {
  const known = [...FLAGS, ...SETTINGS];
  if (known.includes(name)) return undefined;
  const bound = /^(min|max)/.exec(name)?.[0];
  return bound ? `Write it as ${bound}: 10.` : didYouMean(name, known);
}

function warnOfKeys(section: Section, environment: Environment): void {
  section.warnOfMisspeltKeys(SECTION_KEYS, environment);
  section.warnOfIgnoredKeys(
    (key) => (SETTINGS.includes(key) ? `Write properties = ${key}: ….` : undefined),
    environment,
  );
}

function readProperties(entries: readonly IniEntry[], environment: Environment): Map<string, string> {
  const properties = new Map<string, string>();
  for (const entry of entries) {
    for (const item of unquoted(entry.text)
      .split(',')
      .filter((part) => part.trim() !== '')) {
      const [word, ...rest] = item.split(':');
      const [name, value] = [word.trim().toLowerCase(), unquoted(rest.join(':').trim())];
      const span = valueSpan(entry);
      const isBound = name === 'min' || name === 'max';
      if (SETTINGS.includes(name) && (value === '' || (isBound && Number.isNaN(Number(value))))) {
        const hint = `Write ${name}: ${isBound ? '10' : 'my-bookmark'}.`;
        throw new LaharError('type', `The property '${name}' needs a ${isBound ? 'number' : 'name'}.`, {
          span,
          hint,
        });
      }
      const near = propertyAdvice(name);
      if (near) environment.warn(`The property '${name}' is ignored. ${near}`, span);
      properties.set(name, value);
    }
  }
  return properties;
}

/** Joins what `owner` says about a parameter with its template and its own `[parameter]` section. */
export function defineParameter(
  name: string,
  owner: Section | undefined,
  project: Project,
  environment: Environment,
): ParameterDefinition {
  const templateKey = owner?.one(`param.${name}.template`);
  const template =
    templateKey && project.require('parameter', unquoted(templateKey.text), valueSpan(templateKey));
  const shared = [template, project.section('parameter', name)?.usable()].filter(
    (each) => each !== undefined,
  );
  for (const section of shared) warnOfKeys(section, environment);
  const nearest = (aspect: string): IniEntry[] =>
    [owner?.all(`param.${name}.${aspect}`) ?? [], ...shared.map((each) => each.all(aspect))].find(
      (entries) => entries.length > 0,
    ) ?? [];
  const values = [owner?.one(`param.${name}`), ...shared.map((each) => each.one('default'))];
  const choices = nearest('choices');
  return {
    name,
    fallback: values.find((entry) => entry && entry.text !== '')?.source,
    properties: readProperties(nearest('properties'), environment),
    label: nearest('label').at(-1)?.text,
    description: joinedText(nearest('description')),
    choices: choices.flatMap(({ text }) => (LABELLED.test(text) ? [text] : text.split(/\s*,\s*/))),
  };
}

/** Whether a value that may be written without quotes is an expression all the same. */
function isExpression(text: string): boolean {
  const tokens = tokenize(text);
  const [first, second] = tokens;
  if (tokens.some(({ kind }) => kind === 'error')) return false;
  const isCall =
    first?.kind === 'name' && second?.kind === '(' && first.to === second.from && text.endsWith(')');
  return (
    isCall ||
    first?.kind === 'text' ||
    first?.kind === 'parameter' ||
    (first?.kind === '[' && text.endsWith(']'))
  );
}

/** Reads a value as written after `param.x =` or `-p x=`. */
export function readParameter({ name, properties }: ParameterDefinition, source: Source): Expression {
  const text = source.text.trim();
  const span: Span = { source, from: 0, to: source.text.length };
  if (QUOTES_OPTIONAL.some((property) => properties.has(property)) && !isExpression(text)) {
    return { kind: 'text', value: unquoted(text), span };
  }
  return parseGivenValue(name, source);
}

/** Undefined for an expression that has a meaning only where it lands, or none. */
export function checkAlone(expression: Expression, environment: Environment): Expr | undefined {
  try {
    return check(expression, rootScope(environment));
  } catch (error) {
    if (error instanceof LaharError && error.problem.kind === 'type') return undefined;
    throw error;
  }
}

function validate(
  { name, properties }: ParameterDefinition,
  expression: Expression,
  environment: Environment,
): void {
  if (!['integer', 'numeric', 'min', 'max'].some((property) => properties.has(property))) return;
  const { span } = expression;
  const items = expression.kind === 'list' ? expression.items : [expression];
  for (const item of items) {
    const value = checkAlone(item, environment);
    if (!value) continue;
    const wanted = properties.has('integer') ? 'an integer' : 'a number';
    if (properties.has('integer') ? value.type.kind !== 'integer' : !isNumeric(value.type)) {
      throw new LaharError('type', `$${name} must be ${wanted}, but this is ${typeText(value.type)}.`, {
        span,
      });
    }
    const number = isConstant(value) ? environment.evaluate(value) : null;
    if (number === null) continue;
    const [min, max] = [properties.get('min'), properties.get('max')];
    const bound =
      (Number(number) < Number(min) && `at least ${min}`) ||
      (Number(number) > Number(max) && `at most ${max}`);
    if (bound) throw new LaharError('type', `$${name} must be ${bound}, but is ${String(number)}.`, { span });
  }
}

/** Choices suggest values and do not limit them, but a value outside them is most often a slip. */
function warnIfNoChoice(
  { name, choices }: ParameterDefinition,
  expression: Expression,
  environment: Environment,
): void {
  const values = choices.map((choice) => unquoted(LABELLED.exec(choice)?.[2] ?? choice));
  // Only plain values can be compared without running the model.
  if (values.length === 0 || values.some((value) => /^(\w*\(|[[{])/.test(value))) return;
  for (const item of expression.kind === 'list' ? expression.items : [expression]) {
    const given = item.kind === 'text' ? item.value : textOf(item.span);
    const isLiteral = item.kind === 'text' || Number.isFinite(Number(given));
    if (!isLiteral || values.some((value) => value === given || Number(value) === Number(given))) continue;

    const hint = didYouMean(given, values, 'They are');
    environment.warn(`'${given}' is not one of the choices for $${name}. ${hint}`, item.span);
  }
}

function bookmarkCall(args: readonly Expression[], span: Span): Expression {
  const callee: Expression = { kind: 'name', name: 'bookmark', span };
  return { kind: 'call', callee, args: args.map((value) => ({ value })), span };
}

/** Validates a value, and wraps it as its properties ask. `environment` is where the value was written. */
export function applyProperties(
  definition: ParameterDefinition,
  expression: Expression,
  environment: Environment,
): ParameterValue {
  validate(definition, expression, environment);
  warnIfNoChoice(definition, expression, environment);
  const { span } = expression;
  const text = expression.kind === 'text' ? quoteText(expression.value) : textOf(span);
  if (expression.kind === 'binary' && DATE.test(text)) {
    environment.warn(
      `$${definition.name} is ${text}, which is worked out as arithmetic. For text, write '${text}'.`,
      span,
    );
  }
  const template = definition.properties.get('bookmark-template');
  if (expression.kind !== 'text') return { expression, text };
  if (template !== undefined) {
    const members = [{ kind: 'value' as const, name: { text: 'location', span }, value: expression }];
    return {
      expression: bookmarkCall(
        [
          { kind: 'text', value: template, span },
          { kind: 'struct', members, span },
        ],
        span,
      ),
      text: `bookmark(${quoteText(template)}, {location: ${text}})`,
    };
  }
  if (!definition.properties.has('bookmark')) return { expression, text };
  return { expression: bookmarkCall([expression], span), text: `bookmark(${text})` };
}
