import { type CellEvent, type ExecuteRequest, failure } from '../../protocol/driver.ts';
import type { Publish } from './channels.ts';
import { errorContent, outputMessage, textField } from './contents.ts';
import type { Evaluator } from './evaluator.ts';
import { History } from './history.ts';
import { isFields, type Message } from './wire.ts';

function cellOf({ metadata: { cellId, deletedCells } }: Message): Partial<ExecuteRequest> {
  return {
    cellId: typeof cellId === 'string' ? cellId : undefined,
    deletedCells: Array.isArray(deletedCells) ? deletedCells.map(String) : undefined,
  };
}

/** Runs cells, one at a time, and keeps their count and history. */
export class Execution {
  readonly history = new History();
  count = 0;
  private readonly evaluator: Evaluator;
  private readonly publish: Publish;

  constructor(evaluator: Evaluator, publish: Publish) {
    this.evaluator = evaluator;
    this.publish = publish;
  }

  /** Publishes the outputs of an `execute_request`, and gives the content of its reply. */
  async execute(parent: Message): Promise<{ status: string }> {
    const code = textField(parent, 'code');
    const silent = parent.content.silent === true;
    const remembered = !silent && parent.content.store_history !== false;
    if (remembered) this.count++;
    const counted = { execution_count: this.count };
    const show: Publish = (message) => {
      if (!silent) this.publish({ ...message, parent });
    };
    show({ type: 'execute_input', content: { code, ...counted } });

    let result: string | null = null;
    let hasShown = false;
    const emit = (event: CellEvent): void => {
      if (event.kind === 'display' && event.result) result = String(event.bundle['text/plain'] ?? '');
      hasShown = event.kind !== 'clear';
      show(outputMessage(event, this.count));
    };
    const request = { ...cellOf(parent), code, silent, count: remembered ? this.count : undefined };
    const outcome = await this.evaluator.call('execute', [request], emit).catch((error: unknown) => {
      // A lost evaluator leaves its progress bars standing.
      if (hasShown) emit({ kind: 'clear' });
      return failure(error);
    });
    if (remembered) this.history.add(this.count, code, result);

    if (outcome.status === 'error') {
      const content = errorContent(outcome.problem);
      show({ type: 'error', content });
      return { ...counted, ...content, status: 'error' };
    }
    const answers = {
      payload: [],
      user_expressions: await this.evaluateAll(parent.content.user_expressions),
    };
    return { ...counted, ...answers, status: 'ok' };
  }

  private async evaluateAll(expressions: unknown): Promise<object> {
    const results: [string, object][] = [];
    for (const [name, expression] of Object.entries(isFields(expressions) ? expressions : {})) {
      const outcome = await this.evaluator.call('evaluate', [String(expression)]).catch(failure);
      const { status } = outcome;
      const result = status === 'ok' ? { data: outcome.bundle, metadata: {} } : errorContent(outcome.problem);
      results.push([name, { status, ...result }]);
    }
    return Object.fromEntries(results);
  }
}
