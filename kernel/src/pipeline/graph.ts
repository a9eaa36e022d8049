import { LaharError, locate, type Span, textOf } from '../protocol/errors.ts';
import { didYouMean } from '../protocol/suggest.ts';
import type { Chain, ExpressionSource, Name, StepDefinition, StepReference } from '../syntax/tree.ts';
import { Call } from '../types/call.ts';
import { callArguments, check } from '../types/check.ts';
import { digest } from '../types/hash.ts';
import { asRelation, type Relation, rowType } from '../types/relation.ts';
import { type Environment, rootScope } from '../types/scope.ts';
import { typeText } from '../types/types.ts';
import { rowScope, type Save, type Step, type StepDeclaration, type StepInput } from './step.ts';
import { stepNamed, stepNames } from './steps/index.ts';

export interface GraphOptions {
  /** What the steps of a chain can see. A name that no step has is looked up there as a binding. */
  environment(chain: Chain): Environment;
  /** Relations that come from outside under a step's name, as `in` does in a sub-pipeline. */
  readonly given?: ReadonlyMap<string, Relation>;
  /** Whether a name may be given again, as in a cell. It then means its nearest definition before. */
  readonly allowsRenaming?: boolean;
  /** Tells this graph's random draws from those of another with the same text. */
  readonly site?: string;
}

/** A step of a pipeline, or an expression that a chain starts from. */
export interface GraphNode {
  /** Given with `as`, or else its type: `select`, `select_2`. */
  readonly name: string;
  readonly isNamed: boolean;
  readonly syntax: StepDefinition | ExpressionSource;
  /** The outermost chain that it stands in. */
  readonly chain: Chain;
  readonly feeders: readonly Feeder[];
}

export interface Feeder {
  /** A reference stands for a relation from outside the graph. */
  readonly from: GraphNode | StepReference;
  readonly port?: Name;
  readonly chain: Chain;
}

interface Node extends GraphNode {
  name: string;
  readonly feeders: Feeder[];
  feeds: boolean;
  built?: { readonly relation: Relation; readonly saves: readonly Save[] };
}

function failure(message: string, span: Span, hint?: string): LaharError {
  return new LaharError('type', message, { span, hint });
}

const MAX_STEPS_ON_STACK = 50;

/** The steps of some chains, wired together. Each is checked when its relation is first asked for. */
export class PipelineGraph {
  private readonly options: GraphOptions;
  private readonly bySyntax = new Map<object, Node>();
  private readonly byName = new Map<string, Node[]>();
  private readonly lastOf = new Map<Chain, Feeder['from']>();
  private readonly building: Node[] = [];

  constructor(chains: readonly Chain[], options: GraphOptions) {
    this.options = options;
    for (const chain of chains) this.addNodes(chain, chain);
    this.nameTheRest();
    for (const chain of chains) this.lastOf.set(chain, this.connect(chain, chain));
  }

  /** In the order written. */
  get nodes(): GraphNode[] {
    return [...this.bySyntax.values()];
  }

  /** The last step of that name. */
  node(name: string): GraphNode | undefined {
    return this.byName.get(name)?.at(-1);
  }

  /** The steps that feed nothing, save nothing themselves, and give some attribute. */
  ends(): GraphNode[] {
    return this.looseEnds().filter((node) => rowType(this.relation(node)).members.length > 0);
  }

  /** The steps that feed nothing and save nothing. Finding them checks no step. */
  looseEnds(): GraphNode[] {
    return [...this.bySyntax.values()].filter((node) => !node.feeds && !this.declarationOf(node)?.isSink);
  }

  /** What one step saves, or else what all do. */
  saves(node?: GraphNode): Save[] {
    return (node ? [node] : this.nodes).flatMap((each) => this.build(each as Node).saves);
  }

  /** An end, as it is written: under its step's name. */
  saveOf(node: GraphNode): Save {
    const { name, syntax } = node;
    return {
      name,
      options: {},
      relation: this.relation(node),
      step: { name: `write ${name}`, span: syntax.span },
    };
  }

  relation(node: GraphNode): Relation {
    return this.build(node as Node).relation;
  }

  /** The rows at the end of one of the chains. */
  endOf(chain: Chain): Relation {
    return this.input({ from: this.lastOf.get(chain) as Feeder['from'], chain }).relation;
  }

  private addNodes(chain: Chain, outermost: Chain): void {
    for (const syntax of chain.nodes) {
      if (syntax.kind === 'reference') continue;
      if (syntax.kind === 'step') for (const input of syntax.inputs) this.addNodes(input.chain, outermost);
      const { name } = syntax;
      const node = {
        name: name?.text ?? '',
        isNamed: !!name,
        syntax,
        chain: outermost,
        feeders: [],
        feeds: false,
      };
      this.bySyntax.set(syntax, node);
      if (!name) continue;
      const earlier = this.byName.get(name.text) ?? [];
      if (earlier.length > 0 && !this.options.allowsRenaming) {
        throw failure(
          `There is already a step named '${name.text}'.`,
          name.span,
          'Give each step a name of its own.',
        );
      }
      this.byName.set(name.text, [...earlier, node]);
    }
  }

  private nameTheRest(): void {
    const counts = new Map<string, number>();
    for (const node of this.bySyntax.values()) {
      if (node.isNamed) continue;
      const type = node.syntax.kind === 'step' ? node.syntax.type.text : 'relation';
      do {
        const count = (counts.get(type) ?? 0) + 1;
        counts.set(type, count);
        node.name = count === 1 ? type : `${type}_${count}`;
      } while (this.byName.has(node.name));
      this.byName.set(node.name, [node]);
    }
  }

  private resolve(reference: StepReference, chain: Chain, isFed: boolean): Node | undefined {
    const candidates = this.byName.get(reference.target.text) ?? [];
    const before = candidates.findLast((node) => node.syntax.span.from < reference.span.from);
    // A chain cannot start from one of its own later steps, so `a -> … as a` reads an earlier `a`.
    const isOwn = (node: Node): boolean =>
      !isFed && this.options.allowsRenaming === true && chain.nodes.includes(node.syntax);
    return before ?? candidates.find((node) => !isOwn(node));
  }

  /** Gives the last node of the chain. */
  private connect(chain: Chain, outermost: Chain): Feeder['from'] {
    let previous: Feeder['from'] | undefined;
    for (const syntax of chain.nodes) {
      const node =
        syntax.kind === 'reference' ? this.resolve(syntax, chain, !!previous) : this.bySyntax.get(syntax);
      if (previous && !node) throw this.unknownTarget(syntax as StepReference, outermost);
      if (previous && node)
        this.feed(node, {
          from: previous,
          port: 'port' in syntax ? syntax.port : undefined,
          chain: outermost,
        });
      for (const { port, chain: inner } of syntax.kind === 'step' ? syntax.inputs : []) {
        this.feed(node as Node, { from: this.connect(inner, outermost), port, chain: outermost });
      }
      previous = node ?? (syntax as StepReference);
    }
    return previous as Feeder['from'];
  }

  private feed(node: Node, feeder: Feeder): void {
    node.feeders.push(feeder);
    if ('feeders' in feeder.from) (feeder.from as Node).feeds = true;
  }

  private unknownTarget({ target }: StepReference, chain: Chain): LaharError {
    const { text, span } = target;
    if (this.options.environment(chain).binding(text)?.type.kind === 'relation') {
      return failure(
        `'${text}' is defined elsewhere, and rows cannot be fed into it here.`,
        span,
        'Put both chains in one cell.',
      );
    }
    const hint = stepNamed(text)
      ? `A new step needs brackets: ${text}(…).`
      : didYouMean(text, this.byName.keys(), 'The steps are');
    return failure(`There is no step named '${text}'.`, span, hint);
  }

  private input({ from, chain }: Feeder): StepInput {
    if ('feeders' in from) return { relation: this.relation(from), name: from.name, span: from.syntax.span };
    const { text: name, span } = from.target;
    const given = this.options.given?.get(name);
    if (given) return { relation: given, name, span };
    const environment = this.options.environment(chain);
    const value = environment.binding(name);
    if (!value) {
      const hint = didYouMean(name, [...this.byName.keys(), ...environment.bindingNames()], 'Known names');
      throw failure(`There is no step or relation named '${name}'.`, span, hint);
    }
    if (value.type.kind === 'relation') return { relation: asRelation(value), name, span };
    throw failure(`A chain starts from a relation, but '${name}' is ${typeText(value.type)}.`, span);
  }

  private declarationOf({ syntax }: Node): StepDeclaration | undefined {
    if (syntax.kind !== 'step') return undefined;
    const { text, span } = syntax.type;
    const declaration = stepNamed(text);
    if (declaration) return declaration;
    throw failure(`There is no step '${text}'.`, span, didYouMean(text, stepNames(), 'The steps are'));
  }

  private build(node: Node): NonNullable<Node['built']> {
    if (node.built) return node.built;
    const { building } = this;
    if (building.includes(node)) {
      const names = [...building.slice(building.indexOf(node)), node].map(({ name }) => name).reverse();
      throw failure(`These steps feed each other in a circle: ${names.join(' -> ')}.`, node.syntax.span);
    }
    this.buildFarBehind(node);
    building.push(node);
    try {
      const { syntax } = node;
      node.built = syntax.kind === 'step' ? this.buildStep(node, syntax) : this.buildSource(node, syntax);
      return node.built;
    } catch (error) {
      throw locate(error, node.syntax.span);
    } finally {
      building.pop();
    }
  }

  /** Builds a long chain from its start, since the stack could not follow it back from its end. */
  private buildFarBehind(node: Node): void {
    const behind = new Set<Node>();
    for (let step: Node | undefined = node; step && !step.built;) {
      if (behind.has(step)) return;
      behind.add(step);
      const from: Feeder['from'] | undefined = step.feeders.at(0)?.from;
      step = from && 'feeders' in from ? (from as Node) : undefined;
    }
    for (const earlier of [...behind].slice(MAX_STEPS_ON_STACK).reverse()) this.build(earlier);
  }

  private buildSource(node: Node, { value, span }: ExpressionSource): NonNullable<Node['built']> {
    if (node.feeders.length > 0) throw failure('Rows can only be fed into a step.', span);
    const checked = check(value, rootScope(this.options.environment(node.chain), textOf(span)));
    if (checked.type.kind === 'relation') return { relation: asRelation(checked), saves: [] };
    throw failure(`A chain starts from a relation, but this is ${typeText(checked.type)}.`, span);
  }

  private buildStep(node: Node, syntax: StepDefinition): NonNullable<Node['built']> {
    const declaration = this.declarationOf(node) as StepDeclaration;
    const inputs = orderedFeeders(node, declaration, syntax.type.span).map((feeder) => this.input(feeder));
    const written = [
      syntax.type.text,
      ...syntax.args.map(({ value }) => textOf(value.span).replace(/\s+/g, '')),
    ];
    const lineage = digest(
      [this.options.site, ...inputs.map(({ relation }) => relation.lineage), ...written].join('|'),
    );
    const outer = rootScope(this.options.environment(node.chain), lineage);
    const scope = inputs.length > 0 ? rowScope(outer, inputs[0].relation.row) : outer;
    const saves: Save[] = [];
    const step: Step = {
      call: new Call(declaration, callArguments(syntax.args), syntax.type.span, scope),
      label: { name: node.name, span: syntax.span },
      givenName: syntax.name?.text,
      inputs,
      input: inputs[0]?.relation,
      lineage,
      save: (save) => saves.push(save),
    };
    return { relation: declaration.build(step), saves };
  }
}

function orderedFeeders(
  { feeders, name }: GraphNode,
  { inputs, name: type }: StepDeclaration,
  span: Span,
): readonly Feeder[] {
  const ports = typeof inputs === 'string' ? [] : inputs;
  for (const { port } of feeders) {
    if (!port || ports.includes(port.text)) continue;
    throw failure(
      `A ${type} step has no input '${port.text}'.`,
      port.span,
      didYouMean(port.text, ports, 'Its inputs are'),
    );
  }
  if (typeof inputs !== 'string') {
    // A chain that names no port takes the first that no other chain has.
    const unnamed = feeders.filter(({ port }) => !port);
    const ordered = inputs.map((wanted) => {
      const named = feeders.filter(({ port }) => port?.text === wanted);
      if (named.length > 1)
        throw failure(`Two chains lead into ${name}.${wanted}.`, (named[1].port as Name).span);
      const feeder = named[0] ?? unnamed.shift();
      if (feeder) return feeder;
      const hint = `Lead a chain into it with … -> ${name}.${wanted}, or write ${wanted}: <- … among its arguments.`;
      throw failure(`This ${type} step has nothing on its '${wanted}' input.`, span, hint);
    });
    if (unnamed.length > 0)
      throw failure(`A ${type} step takes ${inputs.length} inputs, but more lead into it.`, span);
    return ordered;
  }
  if (inputs === 'none' && feeders.length > 0)
    throw failure(`An ${type} step starts a chain, so no rows can lead into it.`, span);
  if ((inputs === 'one' || inputs === 'many') && feeders.length === 0) {
    throw failure(`This ${type} step has no input.`, span, `Lead rows into it: input(…) -> ${type}(…).`);
  }
  if (inputs !== 'many' && feeders.length > 1) {
    throw failure(
      `A ${type} step takes one input, but ${feeders.length} lead into it.`,
      span,
      'Use union() or join() to combine them.',
    );
  }
  return feeders;
}
