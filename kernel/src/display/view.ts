import type { Engine } from '../engine/engine.ts';
import type { MimeBundle, OutputKind } from '../protocol/mime.ts';

export interface RenderContext<State extends object = object> {
  readonly engine: Engine;
  /** Starts empty, and stays with the output over its refreshes: a zoom range, a sort order. */
  readonly state: Partial<State>;
  /** Whether a preset has just been loaded, so that what was held still for the last frame no longer suits. */
  readonly isNewScene?: boolean;
  /** Adds a line under the output, until its next refresh. */
  warn(message: string): void;
}

/** One refresh of an output. Only `payload` is made for every frame of a drag; the rest is asked for when needed. */
export interface Rendering<Payload = unknown> {
  /** What the widget draws. Plain data, with typed arrays wherever they help. */
  readonly payload: Payload;
  /** A payload small enough to store in the notebook, if `payload` itself may not be. */
  snapshot?(): Payload | Promise<Payload>;
  /** `text/plain`, and `text/html` or `image/svg+xml`, for clients without the plugins. */
  fallback(): MimeBundle | Promise<MimeBundle>;
  /** Answers the widget. `body` comes from outside: check it. */
  answer?(name: string, body: unknown): unknown;
  /** Computes what only an answer would need, so that an exported page holds that too. */
  anticipate?(): Promise<void>;
}

/**
 * Something that can be shown. It is rendered again whenever the key of the expression that holds it changes.
 * Every method here may throw `Pending`, and is then called again.
 */
export interface View<Payload = unknown, State extends object = object> {
  readonly kind: OutputKind;
  render(context: RenderContext<State>): Rendering<Payload> | Promise<Rendering<Payload>>;
}
