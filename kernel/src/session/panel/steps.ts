import type { Feeder, GraphNode } from '../../pipeline/graph.ts';
import type { StepAddress } from '../../protocol/workbench.ts';
import type { Relation } from '../../types/relation.ts';
import type { Cell, Definition } from '../cell.ts';
import { chainOf, type NumberedStatement } from '../cell-syntax.ts';
import type { Part } from '../part.ts';
import type { Program } from '../program.ts';

/** A step of a cell that has run. */
export interface PlacedStep {
  readonly address: StepAddress;
  readonly part: Part;
  readonly node: GraphNode;
  readonly relation: Relation;
  /** By which other cells read it. */
  readonly name?: string;
}

export interface WiredStep extends PlacedStep {
  readonly inputs: readonly number[];
}

/** None while the cell's chains have an error. */
export function stepsOf(cell: Cell): PlacedStep[] {
  const part = cell.parts.find(({ statements }) => statements.some(({ syntax }) => chainOf(syntax)));
  const graph = part?.update().graph;
  if (!part || !graph) return [];
  return graph.nodes.map((node, position) => {
    const bound = part.statements.flatMap(({ syntax }) =>
      syntax.kind === 'let' && chainOf(syntax)?.nodes.at(-1) === node.syntax ? [syntax.name.text] : [],
    );
    const name = node.isNamed ? node.name : bound.at(0);
    return { address: { cell: cell.id, position }, part, node, relation: graph.relation(node), name };
  });
}

function definingStep(definition: Definition): PlacedStep | undefined {
  const value = definition.part.outcome(definition);
  if (!('op' in value) || value.op !== 'relation') return undefined;
  return stepsOf(definition.part.cell).find(({ relation }) => relation === value.relation);
}

/** The steps behind the relations that a cell names, as a table or a plot does. */
function usedSteps({ parts }: Cell): PlacedStep[] {
  return parts
    .flatMap((part) => [...part.update().uses.values()])
    .flatMap((used) => definingStep(used) ?? []);
}

/** The step behind a feeder, in whichever cell. A relation that no chain made, such as a data table, has none. */
function feedingStep(
  program: Program,
  { part }: PlacedStep,
  { from, chain }: Feeder,
): PlacedStep | undefined {
  if ('feeders' in from) return stepsOf(part.cell).find(({ node }) => node === from);
  const { index } = part.statements.find(({ syntax }) => chainOf(syntax) === chain) as NumberedStatement;
  const definition = program.resolve(from.target.text, part.cell, index);
  return definition && definingStep(definition);
}

/** A cell's steps, or else those that it uses, and all that lead to them, each after those that feed it. */
export function wiredSteps(program: Program, cell: Cell): WiredStep[] {
  const wired: WiredStep[] = [];
  const add = (step: PlacedStep): number => {
    const known = wired.findIndex(({ node }) => node === step.node);
    if (known >= 0) return known;
    const inputs = step.node.feeders.flatMap((feeder) => feedingStep(program, step, feeder) ?? []).map(add);
    return wired.push({ ...step, inputs }) - 1;
  };
  const own = stepsOf(cell);
  (own.length > 0 ? own : usedSteps(cell)).forEach(add);
  return wired;
}
