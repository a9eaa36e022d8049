import { expect, test } from 'vitest';
import { rowsOf } from '../../support/evaluate.ts';
import { Random } from './naive.ts';
import { slider } from './setting.ts';

// Random nests of lambdas, lists and stored functions, each as source and as JavaScript closures.

type Kind = 'integer' | 'floating' | 'integers' | 'floatings' | 'function';
type Values = Record<string, unknown>;
type Names = Readonly<Record<string, Kind>>;
type Unary = (x: number) => number | null;

interface Term<T = number | null> {
  readonly text: string;
  value(values: Values): T;
}

/** `LAHAR_PIPELINES=2000` tries more. */
const CASES = Number(process.env.LAHAR_PIPELINES ?? 200);

const both = (a: number | null, b: number | null, combine: (a: number, b: number) => number) =>
  a === null || b === null ? null : combine(a, b) + 0;

class Maker {
  private readonly random: Random;

  constructor(seed: number) {
    this.random = new Random(seed);
  }

  number(kind: 'integer' | 'floating', names: Names, depth: number): Term {
    const { random } = this;
    if (depth <= 0 || random.below(8) === 0) {
      const value = kind === 'integer' ? random.below(4) : random.below(4) + 0.5;
      return this.named(kind, names) ?? { text: String(value), value: () => value };
    }
    const sub = (wanted = kind) => this.number(wanted, names, depth - 1);
    const choice = random.below(kind === 'integer' ? 5 : 8);
    if (choice === 0) return this.either(sub(), sub(), names, depth);
    if (choice === 1) {
      const [a, b] = [sub(), sub(random.pick(['integer', kind]))];
      return { text: `(${a.text} - ${b.text})`, value: (v) => both(a.value(v), b.value(v), (x, y) => x - y) };
    }
    if (choice === 2) {
      const [list, none] = [this.list(kind, names, depth - 1), sub()];
      const value = (v: Values) => {
        const items = list.value(v).filter((item) => item !== null);
        return items.length > 0 ? items.reduce((a, b) => a + b) : none.value(v);
      };
      const present = `filter(${list.text}, item -> is_not_null(item))`;
      return { text: `(all -> if(length(all) > 0, sum(all), ${none.text}))(${present})`, value };
    }
    if (choice === 3) {
      const given = random.pick(['integer', 'floating'] as const);
      const [argument, [name, inner]] = [sub(given), this.bind(given, names)];
      const body = this.number(kind, inner, depth - 1);
      return {
        text: `(${name} -> ${body.text})(${argument.text})`,
        value: (v) => body.value({ ...v, [name]: argument.value(v) }),
      };
    }
    if (choice === 4)
      return this.either(sub(), { text: `null_of('${kind}')`, value: () => null }, names, depth);
    const [target, argument] = [this.unary(names, depth - 1), sub()];
    return {
      text: `(g -> g(if_null(${argument.text}, 0.5)))(${target.text})`,
      value: (v) => target.value(v)(argument.value(v) ?? 0.5),
    };
  }

  list(kind: 'integer' | 'floating', names: Names, depth: number): Term<(number | null)[]> {
    const { random } = this;
    const known = random.below(3) === 0 ? this.named<number[]>(`${kind}s`, names) : undefined;
    if (known) return known;
    const choice = depth <= 0 ? 0 : random.below(4);
    if (choice === 0 && kind === 'integer') {
      const count = this.number('integer', names, depth - 1);
      return {
        text: `range(0, abs(if_null(${count.text}, 2)) % 4)`,
        value: (v) => Array.from({ length: Math.abs(count.value(v) ?? 2) % 4 }, (_, n) => n),
      };
    }
    if (choice === 0) {
      const items = [0, 1].map(() => this.number(kind, names, depth - 1));
      return {
        text: `[${items.map(({ text }) => text).join()}]`,
        value: (v) => items.map((i) => i.value(v)),
      };
    }
    const given = random.pick(['integer', kind] as const);
    const source = this.list(given, names, depth - 1);
    if (choice === 1) return this.either(source, this.list(kind, names, depth - 1), names, depth);
    const [name, inner] = this.bind(given, names);
    const body = this.number(kind, inner, depth - 1);
    return {
      text: `map(${source.text}, ${name} -> ${body.text})`,
      value: (v) => source.value(v).map((item) => body.value({ ...v, [name]: item })),
    };
  }

  unary(names: Names, depth: number): Term<Unary> {
    const { random } = this;
    const choice = random.below(4);
    const known = choice === 0 ? this.named<Unary>('function', names) : undefined;
    if (known) return known;
    if (choice === 1 && depth > 0) {
      const [name, inner] = this.bind('integer', names);
      const stored = this.unary(inner, depth - 1);
      return {
        text: `item_at(map(range(2, 4), ${name} -> ${stored.text}), 2)`,
        value: (v) => stored.value({ ...v, [name]: 3 }),
      };
    }
    const [name, inner] = this.bind('floating', names);
    const body = this.number('floating', inner, depth);
    return { text: `(${name} -> ${body.text})`, value: (v) => (x) => body.value({ ...v, [name]: x }) };
  }

  private either<T>(then: Term<T>, otherwise: Term<T>, names: Names, depth: number): Term<T> {
    const test = this.number('integer', names, Math.min(1, depth - 1));
    return {
      text: `if(${test.text} < 2, ${then.text}, ${otherwise.text})`,
      value: (v) => ((test.value(v) ?? 2) < 2 ? then : otherwise).value(v),
    };
  }

  /** There are few names, so that one often hides another. */
  private bind(kind: Kind, names: Names): [string, Names] {
    const name = this.random.pick(['p', 'q', 'r']);
    return [name, { ...names, [name]: kind }];
  }

  private named<T = number | null>(kind: Kind, names: Names): Term<T> | undefined {
    const fitting = Object.keys(names).filter((name) => names[name] === kind);
    if (fitting.length === 0 || this.random.below(6) === 0) return undefined;
    const name = this.random.pick(fitting);
    return { text: name, value: (values) => values[name] as T };
  }
}

test.each(Array.from({ length: CASES }, (_, seed) => seed))(
  'generated lambdas %i agree with JavaScript',
  async (seed) => {
    const maker = new Maker(seed);
    const first: Names = { n: 'integer', moved: 'floating' };
    const [f, counts] = [maker.unary(first, 3), maker.list('integer', first, 2)];
    const result = maker.number('floating', { ...first, f: 'function', counts: 'integers' }, 5);
    const between = seed % 2 === 0 ? '-> sort(n)' : '';
    const text = `input(value: {range(0, 5) as n}) -> unnest(n) -> select({n, ${f.text} as f, ${counts.text} as counts})
    ${between} -> select({${result.text} as result})`;
    const expected = [0, 1, 2, 3, 4].map((n) => {
      const values = { n, moved: 1.5 };
      return { result: result.value({ ...values, f: f.value(values), counts: counts.value(values) }) };
    });
    expect(await rowsOf(text, { lets: { moved: slider('moved', 1.5) } }), text).toEqual(expected);
  },
);
