import type { MimeBundle } from '../../protocol/mime.ts';
import { quoteName, tokenize } from '../../syntax/index.ts';
import { isName } from '../../syntax/tokens.ts';
import { signatureText } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { type Type, typeText } from '../../types/types.ts';
import type { Session } from '../session.ts';
import { draftCell } from './draft.ts';
import { quietly, readAt } from './probe.ts';
import { type Described, signatureOf, signatureOfValue } from './signatures.ts';
import { type Enclosure, ownerOf, siteOf } from './site.ts';

/** Code, or prose in which only backticks have a meaning. */
type Block = { readonly code: string } | { readonly prose: string };

const WIDTH = 72;

function markdownOf(block: Block): string {
  if ('prose' in block)
    return block.prose.replace(/(?<!`)`[^`\n]+`(?!`)|[\\`*_[\]<>&$#|~]/g, (found) =>
      found.length > 1 ? found : `&#${found.charCodeAt(0)};`,
    );
  const longest = (block.code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const fence = '`'.repeat(longest + 1);
  return `${fence}lahar\n${block.code}\n${fence}`;
}

function bundleOf(blocks: readonly Block[]): MimeBundle {
  const textOf = (block: Block): string => ('code' in block ? block.code : block.prose);
  const filled = blocks.filter(textOf);
  return {
    'text/plain': filled.map(textOf).join('\n\n'),
    'text/markdown': filled.map(markdownOf).join('\n\n'),
  };
}

/** Breaks a long signature between its parameters. */
function folded(signature: string): string {
  const lines = [''];
  for (const piece of signature.split(/(?<=,) (?=[\w.-]+\??: )/)) {
    const line = lines[lines.length - 1];
    if (line !== '' && line.length + piece.length >= WIDTH) lines.push(`  ${piece}`);
    else lines[lines.length - 1] = line === '' ? piece : `${line} ${piece}`;
  }
  return lines.join('\n');
}

function describeSignature(signature: Described): Block[] {
  const { parameters, returns, help, example } = signature;
  return [
    { code: folded(signatureText(signature) + (returns ? ` -> ${returns}` : '')) },
    { prose: help },
    ...parameters.map(({ name, help }) => ({ prose: help ? `\`${name}\`: ${help}` : '' })),
    { prose: help && example ? 'Example:' : '' },
    { code: example },
  ];
}

/** One line for each attribute, with nested ones by their paths. */
function schemaLines(type: Type, path: string): [string, string][] {
  if (type.kind !== 'struct') return [[path, typeText(type)]];
  const own: [string, string][] = type.nullable && path ? [[path, 'nullable(struct)']] : [];
  return [
    ...own,
    ...type.members.flatMap((member) =>
      schemaLines(member.type, `${path}${path && '.'}${quoteName(member.name)}`),
    ),
  ];
}

function describeValue(name: string, value: Expr): Block[] {
  const { type } = value;
  const signature = signatureOfValue(name, value);
  if (signature) return describeSignature(signature);
  const row = type.kind === 'relation' ? type.row : type;
  if (row.kind !== 'struct') return [{ code: `${name}: ${typeText(type)}` }];
  const lines = schemaLines(row, '');
  const width = lines.reduce((most, [path]) => Math.max(most, path.length), 0);
  const rows = lines.map(([path, text]) => `  ${path.padEnd(width)}  ${text}`);
  return [{ code: [`${name}: ${type.nullable ? 'nullable ' : ''}${type.kind}`, ...rows].join('\n') }];
}

function describeCall(
  session: Session,
  text: string,
  { callee, isStep, from }: Enclosure,
): Block[] | undefined {
  if (callee === undefined) return undefined;
  const environment = readAt(session, siteOf(text.slice(0, from), from, from))?.scope.environment;
  const signature = environment && quietly(session, () => signatureOf(callee, isStep, environment));
  return signature && describeSignature(signature);
}

/** The name that `as` or `let` gives at this offset. */
function definedValue(session: Session, text: string, name: string, at: number): Expr | undefined {
  return quietly(session, () => {
    const definition = draftCell(session, text, session.editedCell)
      .definitions.get(name)
      ?.find(({ part, statement }) =>
        part.statements.some(
          ({ index, syntax: { span } }) => index === statement && span.from <= at && at < span.to,
        ),
      );
    const outcome = definition?.part.outcome(definition);
    return outcome && 'op' in outcome ? outcome : undefined;
  });
}

function describeWord(session: Session, text: string, cursor: number): Block[] | undefined {
  const word = tokenize(text).find(
    (token) => (isName(token) || token.kind === 'parameter') && token.from <= cursor && cursor <= token.to,
  );
  if (!word) return undefined;
  const asCall = (): Block[] | undefined => {
    const opened = `${text.slice(0, word.to)}(`;
    return describeCall(
      session,
      text,
      siteOf(opened, opened.length, opened.length).enclosures.at(-1) as Enclosure,
    );
  };
  const site = siteOf(text, word.from, word.to);
  const owner = ownerOf(site);
  if (!owner && text[word.to] === '(') return asCall();
  if (/^\s*:/.test(text.slice(word.to))) return undefined;
  const from = owner?.from ?? word.from;
  const subject = { from, text: text.slice(from, word.to) };
  const previous = site.before.at(-1);
  const isDefinedHere =
    site.enclosures.length === 0 && (previous?.kind === 'as' || previous?.value === 'let');
  const value = isDefinedHere
    ? definedValue(session, text, String(word.value), word.from)
    : readAt(session, site, subject)?.value;
  return value ? describeValue(subject.text, value) : asCall();
}

/** Help on the word at the cursor, or else on the call around it. */
export function inspect(session: Session, text: string, cursor: number): MimeBundle | undefined {
  if (text.trimStart().startsWith('%%')) return undefined;
  const call = siteOf(text, cursor, cursor).enclosures.findLast(({ callee }) => callee !== undefined);
  const blocks = describeWord(session, text, cursor) ?? (call && describeCall(session, text, call));
  return blocks && bundleOf(blocks);
}
