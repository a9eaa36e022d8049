import { isSourceStep, STEPS } from '../../pipeline/steps/index.ts';
import type { Completion, Completions } from '../../protocol/driver.ts';
import { quoteName, quoteText, tokenize } from '../../syntax/index.ts';
import { isLet, isName } from '../../syntax/tokens.ts';
import { signatureText } from '../../types/declaration.ts';
import type { Expr } from '../../types/expr.ts';
import { CONSTANTS } from '../../types/names.ts';
import type { Scope } from '../../types/scope.ts';
import { type Type, typeText } from '../../types/types.ts';
import type { Session } from '../session.ts';
import { quietly, readAt } from './probe.ts';
import { signatureOf } from './signatures.ts';
import { followsArrow, ownerOf, type Site, siteOf } from './site.ts';

const WORD_BEFORE = /[\p{ID_Continue}]*$/u;
const MOST_FILES = 500;

function item(name: string, type: string, of?: Type): Completion {
  return { text: quoteName(name), type, signature: of && typeText(of) };
}

function membersIn({ type }: Expr): Completion[] {
  return type.kind === 'struct'
    ? type.members.map((member) => item(member.name, 'attribute', member.type))
    : [];
}

function steps(areSources: boolean): Completion[] {
  const fitting = STEPS.filter(({ name, inputs }) => (areSources ? isSourceStep(name) : inputs !== 'none'));
  return fitting.map((step) => ({ text: step.name, type: 'step', signature: signatureText(step) }));
}

/** The names that the cell itself gives, and the parameters of the function that is being written. */
function ownNames({ text, before }: Site): Completion[] {
  const lets = before.filter((token, index) => isName(token) && isLet(before[index - 1]));
  const rest = before.slice(before.findLastIndex(isLet) + 2);
  const head =
    before.some(isLet) && rest[0]?.kind === '('
      ? rest.slice(
          0,
          rest.findIndex(({ kind }) => kind === ')'),
        )
      : [];
  const names = [...head.filter(isName), ...lets].map(({ value }) => item(String(value), 'variable'));
  return [...names, ...stepNamesIn(text).map((name) => item(name, 'variable'))];
}

function stepNamesIn(text: string): string[] {
  const tokens = tokenize(text);
  let depth = 0;
  return tokens.flatMap((token, index) => {
    if (token.kind === '{') depth++;
    if (token.kind === '}') depth--;
    return depth === 0 && isName(token) && tokens[index - 1]?.kind === 'as' ? [String(token.value)] : [];
  });
}

function keywords(session: Session, { before, enclosures }: Site, { environment }: Scope): Completion[] {
  const call = enclosures.at(-1);
  const { callee } = call ?? {};
  if (!call || callee === undefined || !['(', ','].includes(before[before.length - 1].kind)) return [];
  const signature = quietly(session, () => signatureOf(callee, call.isStep, environment));
  const given = call.keys.map((key) => key.replaceAll('-', '_'));
  return (signature?.parameters ?? [])
    .filter(({ name, rest }) => !rest && !given.includes(name.replaceAll('-', '_')))
    .map(({ name, type }) => ({ text: `${name}: `, type: 'keyword', signature: type }));
}

function names(session: Session, site: Site): Completion[] {
  const previous = site.before.at(-1);
  if (previous?.kind === 'as' || isLet(previous)) return [];
  const isBetweenSteps = site.enclosures.every(({ isStep }) => isStep);
  if (previous?.kind === '->' && isBetweenSteps && !isLambdaArrow(session, site))
    return [...steps(false), ...stepNamesIn(site.text).map((name) => item(name, 'variable'))];
  const scope = readAt(session, site)?.scope;
  if (!scope) return [];
  const { environment, locals, row, otherRow } = scope;
  const startsChain = site.enclosures.length === 0 || (followsArrow(site.before) && previous?.kind !== '->');
  const functions = quietly(session, () => [...environment.declarationNames()]) ?? [];
  return [
    ...[...locals].map(([name, { type }]) => item(name, 'variable', type)),
    ...[row, otherRow].flatMap((each) => (each ? membersIn(each) : [])),
    ...keywords(session, site, scope),
    ...ownNames(site),
    ...[...environment.bindingNames(), ...CONSTANTS.keys()].map((name) => item(name, 'variable')),
    ...(startsChain ? steps(true) : []),
    ...functions.sort().map((name) => item(name, 'function')),
  ];
}

/** In `let f = x -> …` the arrow makes a function, unless `x` is a relation. */
function isLambdaArrow(session: Session, { before, text }: Site): boolean {
  const [equals, name] = before.slice(-3);
  if (equals?.kind !== '=' || !isName(name) || stepNamesIn(text).includes(String(name.value))) return false;
  const viewpoint = { id: session.editedCell ?? '', lastRun: Infinity };
  return !quietly(session, () => session.program.isRelation(String(name.value), viewpoint));
}

function members(session: Session, site: Site, owner: { from: number; text: string }): Completion[] {
  const value = readAt(session, site, owner)?.value;
  return value ? membersIn(value) : [];
}

/** Inside quotes: the files of the folder typed so far, and the project's ids. */
function paths(session: Session, typed: string, cursor: number): Completions {
  const { host, directory } = session.workspace;
  const start = typed.slice(typed.lastIndexOf('/') + 1);
  const folder = host.files.resolve(directory, typed.slice(0, typed.length - start.length) || '.');
  const files = (quietly(session, () => host.files.list(folder)) ?? [])
    .filter((name) => name.startsWith(start) && (start !== '' || !name.startsWith('.')))
    .sort()
    .slice(0, MOST_FILES)
    .map((name) => {
      const isFolder = quietly(session, () =>
        host.files.status(host.files.resolve(folder, name)),
      )?.isDirectory;
      return {
        text: quoteText(name).slice(1, -1) + (isFolder ? '/' : ''),
        type: isFolder ? 'folder' : 'path',
      };
    });
  const project = quietly(session, () => session.projectAt(session.editedCell));
  const ids = (['bookmark', 'model', 'subpipeline'] as const).flatMap((type) =>
    (project?.ids(type) ?? []).filter((id) => id.startsWith(typed)).map((text) => ({ text, type })),
  );
  return { from: cursor - start.length, to: cursor, items: [...(start === typed ? ids : []), ...files] };
}

/** What could be typed at the cursor, the most particular first. */
export function complete(session: Session, text: string, cursor: number): Completions {
  const head = text.slice(0, cursor);
  const magic = /^\s*(%%?\w*)$/.exec(head)?.[1];
  if (magic) {
    const types = ['%%project', '%%python', '%dask'].filter((each) => each.startsWith(magic));
    return {
      from: cursor - magic.length,
      to: cursor,
      items: types.map((each) => ({ text: each, type: 'magic' })),
    };
  }
  const none = { from: cursor, to: cursor, items: [] };
  if (head.trimStart().startsWith('%%')) {
    const location = /^\s*location\s*=\s*(.*)$/.exec(head.slice(head.lastIndexOf('\n') + 1));
    return location ? paths(session, location[1], cursor) : none;
  }
  const last = tokenize(head).at(-1);
  const touching = last?.to === cursor ? last : undefined;
  const open = touching?.kind === 'error' ? head.slice(touching.from) : '';
  if (open.startsWith("'")) return paths(session, open.slice(1), cursor);
  if (touching && ['comment', 'text', 'quoted-name', 'integer', 'floating'].includes(touching.kind))
    return none;

  const isQuoted = open.startsWith('"');
  const typed = isQuoted
    ? open
    : (WORD_BEFORE.exec(head.slice(touching?.from ?? cursor)) as RegExpExecArray)[0];
  const from = cursor - typed.length;
  const to = isQuoted && text[cursor] === '"' ? cursor + 1 : cursor;
  const isParameter = head[from - 1] === '$';
  const site = siteOf(
    text,
    isParameter ? from - 1 : from,
    to + (/^\p{ID_Continue}*/u.exec(text.slice(to))?.[0].length ?? 0),
  );
  const owner = ownerOf(site);
  const offered = owner ? members(session, site, owner) : names(session, site);
  const bare = (word: string): string => word.replace(/^"/, '');
  const items = new Map<string, Completion>();
  for (const each of offered) {
    const fits = bare(each.text).startsWith(bare(typed)) && (!isParameter || each.type === 'variable');
    if (fits && !items.has(each.text)) items.set(each.text, each);
  }
  return { from, to, items: [...items.values()] };
}
