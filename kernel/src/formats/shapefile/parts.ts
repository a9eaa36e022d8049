import type { LaharError } from '../../protocol/errors.ts';
import type { ReadableFile } from '../../protocol/host.ts';
import { directoryOf, extensionOf, fileNameOf, withoutExtension } from '../../protocol/paths.ts';
import { badFile } from '../common/bad-file.ts';
import { memoryFile } from '../common/bytes.ts';
import { withFile } from '../common/files.ts';
import { chooseLayer } from '../common/options.ts';
import { unpacked } from '../common/unpacked.ts';
import { ZipArchive } from '../common/zip.ts';
import type { FormatContext, OpenRequest } from '../format.ts';

export type Part = 'shp' | 'shx' | 'dbf' | 'prj' | 'cpg';

/** Where each part is: a path, or a name inside `archive`. */
export interface PartPlaces {
  readonly archive?: string;
  readonly names: Readonly<Partial<Record<Part, string>>>;
}

const PARTS: readonly Part[] = ['shp', 'shx', 'dbf', 'prj', 'cpg'];
const REQUIRED = { shx: 'index', dbf: 'attributes' } as const;

function siblings(main: string, available: readonly string[]): Partial<Record<Part, string>> {
  const stem = withoutExtension(main);
  const find = (part: Part): string | undefined =>
    available.find((name) => withoutExtension(name) === stem && extensionOf(name) === `.${part}`) ??
    available.find((name) => name.toLowerCase() === `${stem.toLowerCase()}.${part}`);
  return { ...Object.fromEntries(PARTS.map((part) => [part, find(part)])), shp: main };
}

function inArchive(request: OpenRequest, context: FormatContext): PartPlaces {
  const archive = new ZipArchive(request.path, 'a zipped shapefile', context);
  const shapes = archive.members('.shp');
  const short = shapes.map((name) => withoutExtension(fileNameOf(name)));
  const layers = new Set(short).size === short.length ? short : shapes.map(withoutExtension);
  const layer = chooseLayer(request, context, layers, 'shapefile');
  return { archive: request.path, names: siblings(shapes[layers.indexOf(layer)], archive.names) };
}

function onDisk(path: string, context: FormatContext): PartPlaces {
  const { files } = context.host;
  const folder = directoryOf(path);
  const found = Object.entries(siblings(fileNameOf(path), files.list(folder)));
  return {
    names: Object.fromEntries(found.map(([part, name]) => [part, name && files.resolve(folder, name)])),
  };
}

export function findParts(request: OpenRequest, context: FormatContext): PartPlaces {
  return extensionOf(request.path) === '.zip' ? inArchive(request, context) : onDisk(request.path, context);
}

/** The files of one shapefile, on disk or zipped. */
export class Parts {
  readonly context: FormatContext;
  private readonly places: PartPlaces;

  constructor(places: PartPlaces, context: FormatContext) {
    this.places = places;
    this.context = context;
  }

  get files(): string[] {
    const { archive, names } = this.places;
    return archive ? [archive] : PARTS.flatMap((part) => names[part] ?? []);
  }

  has(part: Part): boolean {
    return this.places.names[part] !== undefined;
  }

  requireAll(): void {
    for (const [part, role] of Object.entries(REQUIRED)) {
      if (this.has(part as Part)) continue;
      const name = `${withoutExtension(fileNameOf(this.pathOf('shp')))}.${part}`;
      const hint = 'A shapefile is several files. Keep its .shp, .shx, .dbf and .prj together.';
      throw this.problem('shp', `'${name}', which holds its ${role}, is missing`, hint);
    }
  }

  use<T>(part: Part, action: (file: ReadableFile) => T): T {
    const { context } = this;
    const { archive, names } = this.places;
    const name = names[part]!;
    if (!archive) return withFile(context, name, action);
    const unpack = (): Uint8Array => new ZipArchive(archive, 'a zipped shapefile', context).unpack(name);
    return action(memoryFile(unpacked(archive, name, context, unpack)));
  }

  /** For messages. */
  pathOf(part: Part): string {
    const { archive, names } = this.places;
    return archive ? `${archive}/${names[part]}` : names[part]!;
  }

  problem(part: Part, cause: string, hint?: string): LaharError {
    return badFile(this.context, this.pathOf(part), cause, hint);
  }
}
