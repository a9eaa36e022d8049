// The contents of Jupyter messages, made from the session's own terms and read into them.
import type { CellEvent } from '../../protocol/driver.ts';
import { LaharError, type Problem } from '../../protocol/errors.ts';
import { formatProblem, problemHeading } from '../../protocol/format-problem.ts';
import { VERSION } from '../../protocol/version.ts';
import { type Message, type Outgoing, PROTOCOL_VERSION } from './wire.ts';

export const KERNEL_INFO = {
  status: 'ok',
  protocol_version: PROTOCOL_VERSION,
  implementation: 'lahar',
  implementation_version: VERSION,
  language_info: {
    name: 'lahar',
    version: VERSION,
    mimetype: 'text/x-lahar',
    file_extension: '.lahar',
    // For nbconvert: the nearest language that Pygments knows, with #comments, $names, key: and ->.
    pygments_lexer: 'ruby',
  },
  banner: `Lahar ${VERSION}: pipelines and expressions for risk models`,
  help_links: [],
  debugger: false,
  supported_features: [],
};

export function errorContent(problem: Problem): { ename: string; evalue: string; traceback: string[] } {
  return {
    ename: problemHeading(problem.kind),
    evalue: problem.message,
    traceback: formatProblem(problem, { colour: true }).split('\n'),
  };
}

/** The IOPub message for an output. A result shows the execution `count`. */
export function outputMessage(event: CellEvent, count?: number): Outgoing {
  if (event.kind === 'clear') return { type: 'clear_output', content: { wait: false } };
  if (event.kind === 'stream') return { type: 'stream', content: { name: event.name, text: event.text } };
  const content = { data: event.bundle, metadata: {}, transient: { display_id: event.displayId } };
  if (event.kind === 'update') return { type: 'update_display_data', content };
  if (!event.result) return { type: 'display_data', content };
  return { type: 'execute_result', content: { ...content, execution_count: count } };
}

export function textField(message: Message, name: string): string {
  const value = message.content[name];
  if (typeof value === 'string') return value;
  throw new LaharError('usage', `The field '${name}' of ${message.type} must be text.`);
}
