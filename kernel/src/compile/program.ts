import { type Expr, isConstant, type LambdaExpr } from '../types/expr.ts';
import type { Type } from '../types/types.ts';
import { blankOf, boxed, type CallSite, Emitter, isTrue, type Operand } from './emitter.ts';
import { type Assembly, flatten } from './flatten.ts';

/** Generated code as plain data. */
export interface Code {
  readonly source: string;
  readonly sites: readonly CallSite[];
}

/** Where one flat output column comes from. */
export type OutputSource =
  | { readonly from: 'input' | 'loop'; readonly index: number }
  | { readonly from: 'constant'; readonly index: number; readonly type: Type };

/** One loop over a page: filters, then every computed column. */
export interface PageProgram extends Code {
  /** The types of the columns that the loop fills. */
  readonly computed: readonly Type[];
  readonly outputs: readonly OutputSource[];
  readonly assemblies: readonly Assembly[];
  readonly filtered: boolean;
}

export interface Compiled<T extends Code> {
  readonly code: T;
  /** To be evaluated and passed to the code, in this order. */
  readonly constants: readonly Expr[];
}

export interface RowFilter {
  readonly effects: readonly Expr[];
  readonly predicate: Expr;
}

function columnReader(type: Type, index: number, prelude: string[]): string {
  const column = `col${index}`;
  prelude.push(`const ${column} = C[${index}], ok${index} = ${column}.valid;`);
  switch (type.kind) {
    case 'floating':
    case 'boolean':
      prelude.push(`const a${index} = ${column}.values;`);
      return type.kind === 'boolean' ? `a${index}[i] !== 0` : `a${index}[i]`;
    case 'integer':
      prelude.push(`const a${index} = ${column}.values, w${index} = ${column}.wide !== undefined;`);
      return `w${index} ? H.integerAt(${column}, i) : a${index}[i]`;
    case 'text':
    case 'enum':
      prelude.push(`const a${index} = ${column}.codes, s${index} = ${column}.dictionary;`);
      return `s${index}[a${index}[i]]`;
    case 'geometry':
      prelude.push(`const a${index} = ${column}.codes, s${index} = ${column}.shapes;`);
      return `{ shapes: s${index}, index: a${index} === undefined ? i : a${index}[i] }`;
    default:
      return `H.valueAt(${column}, i)`;
  }
}

function storeOutput(emitter: Emitter, type: Type, index: number, { value, missing }: Operand): void {
  const target = `o${index}`;
  emitter.prelude.push(`const ${target} = O[${index}];`);
  if (blankOf(type) === 'null') return emitter.line(`${target}.push(${boxed({ value, missing })});`);
  emitter.prelude.push(`const ${target}v = ${target}.values, ${target}n = ${target}.valid;`);
  if (missing) emitter.line(`if (${missing}) ${target}n[j] = 0;`);
  if (type.kind === 'integer') {
    emitter.line(
      `if (typeof ${value} === 'number') ${target}v[j] = ${value}; else ${target}.setWide(j, ${value});`,
    );
  } else {
    emitter.line(`${target}v[j] = ${type.kind === 'boolean' ? `${value} ? 1 : 0` : value};`);
  }
}

/** Compiles `filters` and `outputs` for pages whose columns hold `inputs`. */
export function compilePage(
  inputs: readonly Expr[],
  filters: readonly RowFilter[],
  outputs: readonly Expr[],
): Compiled<PageProgram> {
  const positions = new Map(inputs.map((input, index) => [input.key, index]));
  const { parts, assemblies } = flatten(outputs);
  const looped = parts.filter((part) => !positions.has(part.key) && !isConstant(part));
  const readers = new Map<number, string>();
  const roots = [...filters.flatMap(({ effects, predicate }) => [...effects, predicate]), ...looped];
  const emitter: Emitter = new Emitter(roots, (expr) => {
    const index = positions.get(expr.key);
    if (index === undefined) return undefined;
    if (!readers.has(index)) readers.set(index, columnReader(expr.type, index, emitter.prelude));
    const value = emitter.name('v');
    emitter.line(`const ${value} = ${readers.get(index)};`);
    if (!expr.type.nullable) return { value };
    emitter.line(`const m${value} = ok${index} !== undefined && ok${index}[i] === 0;`);
    return { value, missing: `m${value}` };
  });
  for (const { effects, predicate } of filters) {
    for (const effect of effects) emitter.emit(effect);
    emitter.line(`if (!(${isTrue(emitter.emit(predicate))})) continue;`);
  }
  const results = looped.map((part) => emitter.emit(part));
  results.forEach((result, index) => storeOutput(emitter, looped[index].type, index, result));
  if (filters.length > 0) emitter.line('kept[j] = i;');

  const constants = [...emitter.constants];
  const loopIndex = new Map(looped.map((part, index) => [part.key, index]));
  const sources = parts.map((part): OutputSource => {
    if (positions.has(part.key)) return { from: 'input', index: positions.get(part.key) as number };
    if (loopIndex.has(part.key)) return { from: 'loop', index: loopIndex.get(part.key) as number };
    return { from: 'constant', index: constants.push(part) - 1, type: part.type };
  });
  // One loop and no poll: round nested loops, V8 swaps between its two optimisers for ever.
  const loop = `return function (C, from, to, j, O, kept, K, X, F, H) {
${emitter.prelude.join('\n')}
let at = -1, row = 0;
try {
rows: for (let i = from; i < to; i++) {
row = i;
${emitter.finish()}
j++;
}
} catch (error) { throw H.failure(error, at, row); }
return j;
}`;
  const code: PageProgram = {
    source: roots.length > 0 ? loop : '',
    sites: emitter.sites,
    computed: looped.map((part) => part.type),
    outputs: sources,
    assemblies,
    filtered: filters.length > 0,
  };
  return { code, constants };
}

/** Compiles a lambda that reads no row. */
export function compileLambda(lambda: LambdaExpr): Compiled<Code> {
  const emitter = new Emitter([lambda]);
  const { value } = emitter.emit(lambda);
  const parameters = lambda.parameters.map((_, index) => `a${index}`).join(', ');
  const source = `return function (K, X, F, H) {
${emitter.prelude.join('\n')}
let at = -1;
${emitter.finish()}
return (${parameters}) => {
try { return ${value}(${parameters}); } catch (error) { throw H.failure(error, at); }
};
}`;
  return { code: { source, sites: emitter.sites }, constants: emitter.constants };
}
