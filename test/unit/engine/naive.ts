/**
 * Random pipelines, each as source text and as a plain row-at-a-time JavaScript function that shares no code with the
 * engine. Floating values are multiples of small powers of two, so that sums are exact in any order.
 */
export type Kind = 'integer' | 'floating' | 'text' | 'boolean';
export type Cell = number | string | boolean | null;
export type Row = Record<string, Cell>;
export type Schema = Record<string, Kind>;

interface Term {
  text: string;
  value(row: Row, control: number): Cell;
}

export interface Pipeline {
  text: string;
  schema: Schema;
  run(control: number): Row[];
}

export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = Math.imul(seed + 1, 0x9e3779b1);
  }

  below(limit: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) | 0;
    return Math.floor(((this.state >>> 8) / 2 ** 24) * limit);
  }

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }
}

const KINDS: Kind[] = ['integer', 'floating', 'text', 'boolean'];
const WORDS = ['', 'a', 'b', 'ab', 'é', 'Z'];

function randomCell(random: Random, kind: Kind): Cell {
  if (kind === 'integer') return random.below(25) - 5;
  if (kind === 'floating') return (random.below(80) - 20) / 4;
  return kind === 'text' ? random.pick(WORDS) : random.below(2) === 0;
}

export function randomRows(random: Random, schema: Schema, count: number): Row[] {
  const cell = (kind: Kind) => (random.below(8) === 0 ? null : randomCell(random, kind));
  return Array.from({ length: count }, () =>
    Object.fromEntries(Object.entries(schema).map(([n, k]) => [n, cell(k)])),
  );
}

function strict(text: string, operands: Term[], compute: (...values: never[]) => Cell): Term {
  return {
    text,
    value(row, control) {
      const values = operands.map((operand) => operand.value(row, control));
      return values.includes(null) ? null : compute(...(values as never[]));
    },
  };
}

function term(random: Random, schema: Schema, kind: Kind, depth: number): Term {
  const sub = (wanted: Kind) => term(random, schema, wanted, depth - 1);
  const names = Object.keys(schema).filter((name) => schema[name] === kind);
  if (depth <= 0 || random.below(6) === 0) {
    if (kind === 'floating' && random.below(4) === 0)
      return { text: '$control', value: (_, control) => control };
    if (names.length > 0 && random.below(5) > 0) {
      const name = random.pick(names);
      return { text: name, value: (row) => row[name] };
    }
    const value = randomCell(random, kind);
    const text =
      kind === 'text'
        ? `'${value}'`
        : kind === 'floating'
          ? `(${(value as number).toFixed(2)})`
          : `(${value})`;
    return { text, value: () => value };
  }
  const choice = random.below(6);
  const [a, b] = [sub(kind), sub(kind)];
  if (choice === 0) {
    const test = sub('boolean');
    return {
      text: `if(${test.text}, ${a.text}, ${b.text})`,
      value: (r, c) => (test.value(r, c) ? a : b).value(r, c),
    };
  }
  if (choice === 1)
    return { text: `if_null(${a.text}, ${b.text})`, value: (r, c) => a.value(r, c) ?? b.value(r, c) };
  if (kind === 'text') return strict(`(${a.text} + ${b.text})`, [a, b], (x: string, y: string) => x + y);
  if (kind === 'boolean') return booleanTerm(random, a, b, sub);
  if (choice === 2) return strict(`(${a.text} - ${b.text})`, [a, b], (x: number, y: number) => x - y);
  if (choice === 3)
    return strict(`max(${a.text}, ${b.text})`, [a, b], (x: number, y: number) => Math.max(x, y));
  if (choice === 4) {
    const text = `sum(map([1, 2], item -> item * ${a.text} + ${b.text}))`;
    return strict(text, [a, b], (x: number, y: number) => 3 * x + 2 * y);
  }
  const other = sub(kind === 'integer' ? 'floating' : 'integer');
  if (kind === 'integer')
    return strict(`(floor(${other.text}) % 7)`, [other], (x: number) => (Math.floor(x) % 7) + 0);
  return strict(`(${other.text} / 2 + ${a.text})`, [other, a], (x: number, y: number) => x / 2 + y);
}

function booleanTerm(random: Random, a: Term, b: Term, sub: (kind: Kind) => Term): Term {
  const choice = random.below(6);
  if (choice < 2) {
    const decisive = choice === 0;
    const value: Term['value'] = (row, control) => {
      const values = [a.value(row, control), b.value(row, control)];
      return values.includes(decisive) ? decisive : values.includes(null) ? null : !decisive;
    };
    return { text: `(${a.text} ${decisive ? 'or' : 'and'} ${b.text})`, value };
  }
  const kind = random.pick(KINDS.slice(0, 3));
  const [x, y] = [sub(kind), sub(kind)];
  if (choice === 2) return { text: `is_null(${x.text})`, value: (r, c) => x.value(r, c) === null };
  if (choice === 3) return strict(`(${x.text} != ${y.text})`, [x, y], (p, q) => p !== q);
  return strict(`(${x.text} <= ${y.text})`, [x, y], (p, q) => p <= q);
}

function compare(a: Cell, b: Cell): number {
  if (a === null || b === null) return Number(a !== null) - Number(b !== null);
  return a < b ? -1 : a > b ? 1 : 0;
}

type Maker = (random: Random, input: Pipeline, id: number, small: Pipeline) => Pipeline;

function after(
  input: Pipeline,
  text: string,
  schema: Schema,
  run: (rows: Row[], control: number) => Row[],
): Pipeline {
  return { text: `${input.text}\n -> ${text}`, schema, run: (control) => run(input.run(control), control) };
}

const select: Maker = (random, input, id) => {
  const kept = Object.keys(input.schema).filter(() => random.below(5) > 0);
  const added = [0, 1].map((n) => ({ name: `s${id}_${n}`, kind: random.pick(KINDS) }));
  const terms = added.map(({ kind }) => term(random, input.schema, kind, 3));
  const schema = Object.fromEntries([
    ...kept.map((n) => [n, input.schema[n]]),
    ...added.map((a) => [a.name, a.kind]),
  ]);
  const members = [...kept, ...added.map(({ name }, n) => `${terms[n].text} as ${name}`)];
  return after(input, `select({${members.join(', ')}})`, schema, (rows, control) =>
    rows.map((row) =>
      Object.fromEntries([
        ...kept.map((n) => [n, row[n]]),
        ...added.map((a, n) => [a.name, terms[n].value(row, control)]),
      ]),
    ),
  );
};

const filter: Maker = (random, input) => {
  const test = term(random, input.schema, 'boolean', 2);
  return after(input, `filter(${test.text})`, input.schema, (rows, control) =>
    rows.filter((row) => test.value(row, control)),
  );
};

const sort: Maker = (random, input) => {
  const names = [0, 1].map(() => random.pick(Object.keys(input.schema)));
  const signs = names.map(() => random.pick([1, -1]));
  const directions = signs.map((sign) => (sign > 0 ? "'asc'" : "'desc'"));
  return after(
    input,
    `sort([${names.join(', ')}], direction: [${directions.join(', ')}])`,
    input.schema,
    (rows) =>
      rows.toSorted(
        (a, b) =>
          signs[0] * compare(a[names[0]], b[names[0]]) || signs[1] * compare(a[names[1]], b[names[1]]),
      ),
  );
};

const group: Maker = (random, input, id) => {
  const kinds = Array.from({ length: random.below(3) }, () => random.pick(KINDS));
  const keys = kinds.map((kind) => term(random, input.schema, kind, 1));
  const [number, text, flag] = (['floating', 'text', 'boolean'] as const).map((kind) =>
    term(random, input.schema, kind, 2),
  );
  const whole = term(random, input.schema, 'integer', 1);
  const g = `g${id}`;
  const by = keys.length > 0 ? `by: {${keys.map((key, n) => `${key.text} as ${g}_${n}`).join(', ')}}, ` : '';
  const aggregates = `sum(${number.text}) as ${g}s, min(${text.text}) as ${g}t, count(${flag.text}) as ${g}c, sum(${whole.text}) as ${g}i, max(${number.text}) as ${g}m`;
  const schema: Schema = Object.fromEntries(kinds.map((kind, n) => [`${g}_${n}`, kind]));
  Object.assign(schema, {
    [`${g}s`]: 'floating',
    [`${g}t`]: 'text',
    [`${g}c`]: 'integer',
    [`${g}i`]: 'integer',
    [`${g}m`]: 'floating',
  });
  return after(input, `group(${by}select: {*, ${aggregates}})`, schema, (rows, control) => {
    const groups = Map.groupBy(rows, (row) => JSON.stringify(keys.map((key) => key.value(row, control))));
    if (keys.length === 0 && rows.length === 0) groups.set('[]', []);
    return [...groups].map(([key, members]) => {
      const of = (operand: Term) =>
        members.map((row) => operand.value(row, control)).filter((value) => value !== null);
      const total = (values: Cell[]) => (values.length ? (values as number[]).reduce((a, b) => a + b) : null);
      const cells = [
        ...(JSON.parse(key) as Cell[]),
        total(of(number)),
        of(text).sort(compare)[0] ?? null,
        of(flag).filter(Boolean).length,
        total(of(whole)),
        of(number).sort(compare).at(-1) ?? null,
      ];
      return Object.fromEntries(Object.keys(schema).map((name, index) => [name, cells[index]]));
    });
  });
};

const join: Maker = (random, input, id, small) => {
  const names = Object.keys(small.schema);
  const renamed = Object.fromEntries(names.map((name) => [`${name}${id}`, small.schema[name]]));
  const schema = { ...input.schema, ...renamed };
  const right = random.pick(Object.keys(renamed).filter((name) => renamed[name] !== 'boolean'));
  const left = term(random, input.schema, renamed[right], 1);
  const rest = random.below(2) ? term(random, schema, 'boolean', 2) : { text: 'true', value: () => true };
  const outer = random.below(2) === 0;
  const side = `${small.text} -> select({${names.map((name) => `${name} as ${name}${id}`).join(', ')}})`;
  const text = `join(on: ${left.text} = ${right} and ${rest.text}, join-type: '${outer ? 'left_outer' : 'inner'}', rhs: <- ${side})`;
  return after(input, text, schema, (rows, control) => {
    const others = small
      .run(control)
      .map((row) => Object.fromEntries(names.map((name) => [`${name}${id}`, row[name]])));
    const nulls = Object.fromEntries(Object.keys(renamed).map((name) => [name, null]));
    return rows.flatMap((row) => {
      const key = left.value(row, control);
      const pairs = others
        .filter((other) => key !== null && other[right] === key)
        .map((other) => ({ ...row, ...other }));
      const matched = pairs.filter((pair) => rest.value(pair, control));
      return matched.length === 0 && outer ? [{ ...row, ...nulls }] : matched;
    });
  });
};

const unnest: Maker = (random, input, id) => {
  const count = term(random, input.schema, 'integer', 1);
  const text = `select({*, range(0, min(${count.text}, 2)) as u${id}}) -> unnest(u${id})`;
  return after(input, text, { ...input.schema, [`u${id}`]: 'integer' }, (rows, control) =>
    rows.flatMap((row) =>
      [0, 1]
        .filter((n) => n < ((count.value(row, control) as number | null) ?? 0))
        .map((n) => ({ ...row, [`u${id}`]: n })),
    ),
  );
};

const union: Maker = (random, input, id) => {
  const test = term(random, input.schema, 'boolean', 1);
  const text = `${input.text} -> select({*}) as fork${id} -> union() as both${id}\nfork${id} -> filter(${test.text}) -> both${id}`;
  const run = (control: number) => {
    const rows = input.run(control);
    return [...rows, ...rows.filter((row) => test.value(row, control))];
  };
  return { text, schema: input.schema, run };
};

const limit: Maker = (random, input) => {
  const [count, offset] = [random.below(3000), random.below(50)];
  return after(input, `limit(${count}, ${offset})`, input.schema, (rows) =>
    rows.slice(offset, offset + count),
  );
};

export function randomPipeline(random: Random, big: Pipeline, small: Pipeline): Pipeline {
  let pipeline = select(random, big, 0, small);
  for (let id = 1, steps = 1 + random.below(5); id <= steps; id++) {
    pipeline = random.pick([select, select, filter, sort, group, join, join, unnest, union, limit])(
      random,
      pipeline,
      id,
      small,
    );
  }
  return select(random, pipeline, 9, small);
}
