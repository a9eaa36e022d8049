import { LaharError } from '../../protocol/errors.ts';
import type { Expr } from '../../types/expr.ts';
import { rootFrame } from '../../types/scope.ts';
import { functionLayers } from './function-layers.ts';
import { type PlotSettings, type PlotSpec, PlotView } from './view.ts';

const NOWHERE = { source: { name: 'function', text: '' }, from: 0, to: 0 };

/** The plot of one function with nothing asked for. */
export function functionSpec(target: Expr, settings: Partial<PlotSettings>, name?: string): PlotSpec {
  const layers = functionLayers(target, { name, t: [0, 2 * Math.PI] }, rootFrame(), target.span ?? NOWHERE);
  return { layers, labels: [], settings: { x: {}, y: {}, z: {}, ...settings } };
}

function formulaOf(target: Expr, name: string | undefined): string | undefined {
  const text = target.op === 'function' ? target.callable.text?.replace(/\s+/g, ' ') : undefined;
  if (name === undefined || text === undefined || text === name || text.startsWith(`${name}(`))
    return text ?? name;
  const [, parameters, body] = /^\(?([^()]*?)\)? ?-> ?(.*)$/.exec(text) ?? [];
  return body === undefined ? `${name} = ${text}` : `${name}(${parameters}) = ${body}`;
}

/** A function of one or two numbers shows as a plot; any other, as text. */
export function functionView(target: Expr, name?: string): PlotView | undefined {
  try {
    return new PlotView(functionSpec(target, { formula: formulaOf(target, name) }, name));
  } catch (error) {
    if (error instanceof LaharError && error.problem.kind === 'type') return undefined;
    throw error;
  }
}
