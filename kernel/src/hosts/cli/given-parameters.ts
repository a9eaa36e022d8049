import { LaharError, type Source } from '../../protocol/errors.ts';
import { parseIni } from '../../syntax/index.ts';
import type { Context } from './context.ts';

function fromFile(file: string, { environment, directory }: Context): [string, Source][] {
  const { sections, problems } = parseIni(
    environment.readSource(environment.host.files.resolve(directory, file)),
  );
  const fault = [...problems, ...sections.map(({ problem }) => problem)].find(Boolean);
  if (fault) throw LaharError.from(fault);
  const entries = sections.flatMap((section) => section.entries).filter(({ key }) => key !== 'description');
  return entries.map(({ key, source }) => [key.replace(/^param\./, ''), source]);
}

function fromFlag(flag: string, directory: string): [string, Source] {
  const [, name, text] = /^\s*\$?([^=\s]+)\s*=(.*)$/s.exec(flag) ?? [];
  if (name === undefined || text.trim() === '') {
    throw new LaharError('usage', `-p needs NAME=EXPR, but is given '${flag}'.`, {
      hint: 'For example: -p rise=0.5',
    });
  }
  return [name, { name: `-p ${name}`, text, directory }];
}

/** The values of `--parameters` and `-p`. A later one wins. */
export function givenParameters(context: Context): Map<string, Source> {
  const { flags, directory } = context;
  return new Map([
    ...(flags.parameters === undefined ? [] : fromFile(flags.parameters, context)),
    ...(flags.param ?? []).map((flag) => fromFlag(flag, directory)),
  ]);
}
