import type { ControlPayload } from '../../protocol/controls.ts';
import type { Span } from '../../protocol/errors.ts';
import type { ArgumentEdit } from '../../protocol/messages.ts';
import { viewExpr } from '../../types/build.ts';
import type { Call } from '../../types/call.ts';
import type { Expr } from '../../types/expr.ts';
import type { Environment } from '../../types/scope.ts';
import { escapeMarkup } from '../markup.ts';
import type { View } from '../view.ts';

/** What a control does to other `let` bindings when it is set. */
export interface Preset {
  readonly edits: readonly { readonly binding: string; readonly edit: ArgumentEdit }[];
  /** The bindings of the animators that it starts. */
  readonly starts: readonly string[];
}

/** One call of a control, as the session drives it. */
export interface Control<State = unknown> {
  /** A view, shown where the call stands. */
  readonly view: Expr;
  /** Checks what a widget sent. A `LaharError` is shown beside the control, and nothing changes. */
  accept(input: unknown, warn: (message: string) => void): State;
  /** The arguments under which the call has this state. */
  write(state: State): readonly ArgumentEdit[];
  /** The id of the control whose value this one shares, and which takes its moves. */
  readonly leader?: string;
  preset?(state: State): Preset;
  /** A move to make as soon as the cell has run. */
  readonly firstMove?: unknown;
  /** A move that needs all the data that any move could, if its widget's payload does not suggest one. */
  readonly widestMove?: unknown;
}

export interface ControlSlot<State> {
  /** Tag the control's value with it: `constant(type, value, {control: id})`. */
  readonly id: string;
  /** The name of the `let` whose whole value this call is. */
  readonly name?: string;
  /** The state in the middle of a gesture, which the arguments do not hold yet. */
  readonly moved?: State;
  show(control: Control<State>): void;
}

/** How a preset can set a binding. */
export type BindingForm = { readonly callee: string } | 'literal' | 'other';

/** The session's side. Where there is none, as on the command line, a control is only its value. */
export interface ControlHost {
  /** Undefined for a call that is not in the cell's own text. */
  slot(call: Span): ControlSlot<unknown> | undefined;
  /** Undefined unless a `let` above binds the name. */
  formOf(binding: string): BindingForm | undefined;
  /** The source of an argument that a preset can set, as it is now. */
  argumentOf(binding: string, argument: ArgumentEdit): string | null | undefined;
}

export interface ControlEnvironment extends Environment {
  readonly controls?: ControlHost;
}

export function controlHost(call: Call): ControlHost | undefined {
  return (call.environment as ControlEnvironment).controls;
}

/** Makes a call a control. */
export function controlSlot<State>(call: Call): ControlSlot<State> {
  const { row, frame } = call.scope;
  if (row || frame.depth > 0) {
    throw call.error(
      `${call.name}() is a control, so it cannot be inside ${frame.depth > 0 ? 'a function' : 'a row expression'}.`,
      undefined,
      `Write let name = ${call.name}(…) above, and use the name here.`,
    );
  }
  const slot = controlHost(call)?.slot(call.span) as ControlSlot<State> | undefined;
  return slot ?? { id: `${call.span.source.name}:${call.span.from}`, show: () => undefined };
}

/** The view of a control whose widget draws `payload`. `text` says its value to a reader without the plugins. */
export function controlView(payload: ControlPayload, text: () => string, html?: () => string): Expr {
  const view: View = {
    kind: 'control',
    render: () => ({
      payload,
      fallback: () => ({ 'text/plain': text(), 'text/html': html?.() ?? `<p>${escapeMarkup(text())}</p>` }),
    }),
  };
  return viewExpr(payload.control, view, [], payload);
}
