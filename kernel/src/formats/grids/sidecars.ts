import { directoryOf, fileNameOf, withoutExtension } from '../../protocol/paths.ts';
import { readText } from '../common/files.ts';
import type { FormatContext } from '../format.ts';

export interface Sidecar {
  readonly path: string;
  readonly text: string;
}

const MAX_BYTES = 2 ** 28;

/** ArcInfo's keyword form of a `.prj` file, which its grids still have, for longitudes and latitudes or UTM. */
function fromArcInfo(text: string): string | undefined {
  const entry = (key: string): string | undefined =>
    new RegExp(`^\\s*${key}[ \\t]+(\\S+)`, 'im').exec(text)?.[1].toUpperCase();
  const datum = entry('Datum');
  if (!datum || Number(entry('Xshift') ?? 0) !== 0) return undefined;
  const kind = `${entry('Projection')} ${entry('Units')}`;
  const shift = Number(entry('Yshift') ?? 0);
  if (kind === 'GEOGRAPHIC DD' && shift === 0) return `+proj=longlat +datum=${datum}`;
  if (kind !== 'UTM METERS' || (shift !== 0 && shift !== 1e7)) return undefined;
  const zone = Number(entry('Zone'));
  return `+proj=utm +zone=${Math.abs(zone)}${zone < 0 || shift > 0 ? ' +south' : ''} +datum=${datum}`;
}

/** The small text files beside a raster. */
export class Sidecars {
  /** The raster's own file, then the sidecars that have been read. */
  readonly files: string[];
  private readonly context: FormatContext;
  private readonly path: string;
  private readonly directory: string;
  private readonly names: readonly string[];

  constructor(context: FormatContext, path: string) {
    this.context = context;
    this.path = path;
    this.files = [path];
    this.directory = directoryOf(path);
    this.names = context.host.files.list(this.directory);
  }

  /** The CRS in the `.prj` file, if there is one. */
  projection(): string | undefined {
    const text = this.read(`${withoutExtension(this.path)}.prj`)?.text;
    return text && (fromArcInfo(text) ?? text);
  }

  /** The first of these that exists, in any letter case. */
  read(...paths: string[]): Sidecar | undefined {
    const { context, names } = this;
    const { host } = context;
    for (const wanted of paths.map(fileNameOf)) {
      const name = names.includes(wanted)
        ? wanted
        : names.find((other) => other.toLowerCase() === wanted.toLowerCase());
      if (name === undefined) continue;
      const path = host.files.resolve(this.directory, name);
      this.files.push(path);
      // Only names in these files can be other than ASCII, so a guessed code page needs no warning.
      return {
        path,
        text: readText(host.files, path, 'the sidecar of a raster', MAX_BYTES, () => undefined),
      };
    }
    return undefined;
  }
}
