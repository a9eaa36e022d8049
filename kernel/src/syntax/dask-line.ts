import { LaharError, type Source } from '../protocol/errors.ts';

/** A cell's first line, if that is `%dask ADDRESS`. */
export interface DaskLine {
  readonly address: string;
  /** Where the line ends. */
  readonly to: number;
}

export function daskLineOf(source: Source): DaskLine | undefined {
  const found = /^(\s*)%dask(?!\S)([^\r\n]*)/.exec(source.text);
  if (!found) return undefined;
  const [line, before, rest] = found;
  const address = /^\s+([^\s'"#]+)\s*(?:#.*)?$/.exec(rest)?.[1];
  if (address !== undefined) return { address, to: line.length };
  throw new LaharError('syntax', '%dask takes one address, and stands alone on its line.', {
    span: { source, from: before.length, to: line.trimEnd().length },
    hint: 'Write %dask tcp://scheduler:8786, %dask local or %dask off.',
  });
}
