import { LaharError, locate, type Source, type Span } from '../protocol/errors.ts';
import { type IniEntry, valueSpan } from '../syntax/index.ts';
import type { Environment } from '../types/scope.ts';
import { unquoted } from './section.ts';

/** The absolute path of a location written at `span`. */
export function resolveLocation(location: string, span: Span, environment: Environment): string {
  if (/^(https?|ftp|s3|gs|wfs):\/\//i.test(location)) {
    throw new LaharError('file', `Lahar does not read from URLs, such as '${location}'.`, {
      span,
      hint: 'Download the file, and give its path instead.',
    });
  }
  if (location === '') throw new LaharError('file', 'This location is empty.', { span });
  const path = location
    .replace(/^file:(\/\/)?(\/(?=[a-z]:))?/i, '')
    // In a Windows path such as 'data\new\town.shp', these were never meant as escapes.
    .replaceAll('\n', '/n')
    .replaceAll('\t', '/t');
  return environment.host.files.resolve(span.source.directory ?? environment.directory, path);
}

/** As `resolveLocation`. A file that is not beside the text that names it may be in one of the other `folders`. */
export function findLocation(
  location: string,
  span: Span,
  environment: Environment,
  folders: readonly string[],
): string {
  const spans = [span, ...folders.map((directory) => ({ ...span, source: { ...span.source, directory } }))];
  const paths = spans.map((each) => resolveLocation(location, each, environment));
  return paths.find((path) => environment.host.files.status(path)) ?? paths[0];
}

export function entryPath(entry: IniEntry, environment: Environment): string {
  return resolveLocation(unquoted(entry.text), valueSpan(entry), environment);
}

/** Other INI files put values in quotes, and no pipeline or function is one quoted name. */
function withoutQuotes(source: Source): Source {
  const text = /^"([^"\n]*)"$/.exec(source.text)?.[1];
  return text === undefined ? source : { ...source, text, linePrefix: `${source.linePrefix ?? ''}"` };
}

/** The text of a `source` entry, or of the file that any other entry names. */
export function entrySource(entry: IniEntry, environment: Environment): Source {
  if (entry.key === 'source') return withoutQuotes(entry.source);
  try {
    return environment.readSource(entryPath(entry, environment));
  } catch (error) {
    throw locate(error, valueSpan(entry));
  }
}
