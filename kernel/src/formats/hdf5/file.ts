import type { Metadata } from 'h5wasm';
import type { ReadableFile } from '../../protocol/host.ts';
import { latin1 } from '../common/bytes.ts';
import { Damage } from '../common/damage.ts';
import {
  type ArrayFile,
  type Dimension,
  type Elements,
  sizeOfShape,
  type Variable,
} from '../grids/variable.ts';
import { type Datatype, datatypeOf } from './datatypes.ts';
import { type Hdf5Library, hdf5Library } from './library.ts';

const SIGNATURE = '\x89HDF\r\n\x1a\n';
/** The built-in filters come first: Deflate, shuffle, Fletcher32, SZIP, N-bit and scale-offset. */
const LAST_BUILT_IN_FILTER = 6;
const FILTER_NAMES: Readonly<Record<number, string | undefined>> = {
  307: 'bzip2',
  32000: 'LZF',
  32001: 'Blosc',
  32004: 'LZ4',
  32008: 'Bitshuffle',
  32013: 'ZFP',
  32015: 'Zstandard',
  32026: 'Blosc2',
};
const DIMENSION_ONLY = 'This is a netCDF dimension but not a netCDF variable';

/** The signature is at the start, or after a user block whose size is a power of two. */
export function isHdf5(file: ReadableFile): boolean {
  for (let offset = 0; offset < file.size; offset = offset * 2 || 512) {
    if (latin1(file.read(offset, SIGNATURE.length)) === SIGNATURE) return true;
  }
  return false;
}

export class Hdf5File implements ArrayFile {
  readonly isNetcdf: boolean;
  readonly close: () => void;
  private readonly library: Hdf5Library;
  private readonly id: bigint;
  private readonly variables = new Map<string, Variable>();
  private allPaths: string[] | undefined;

  /** `current` gives the file while it is open. */
  constructor(current: () => ReadableFile) {
    this.library = hdf5Library();
    ({ id: this.id, close: this.close } = this.library.open(current));
    const names = this.library.checked('', () => this.library.module.get_attribute_names(this.id, '/'));
    this.isNetcdf = names.includes('_NCProperties') || names.includes('Conventions');
  }

  paths(): readonly string[] {
    this.allPaths ??= this.library.checked('its list of datasets', () =>
      this.library.module
        .get_names(this.id, '/', true)
        .map((name) => `/${name}`)
        .filter((path) => this.isDataset(path) && !this.isDimensionOnly(path)),
    );
    return this.allPaths;
  }

  variable(path: string): Variable | undefined {
    const variable = this.variables.get(path) ?? this.checked(path, () => this.describe(path));
    if (variable) this.variables.set(path, variable);
    return variable;
  }

  private checked<T>(path: string, work: () => T): T {
    return this.library.checked(`the dataset '${path}'`, work);
  }

  private isDataset(path: string): boolean {
    const { module } = this.library;
    // Asking for a path whose parent is no group is an error, so each step is checked.
    const steps = path.split('/').map((_, index, names) => names.slice(0, index + 1).join('/'));
    const inGroups = steps.slice(1, -1).every((step) => module.get_type(this.id, step) === module.H5G_GROUP);
    return inGroups && module.get_type(this.id, path) === module.H5G_DATASET;
  }

  private isDimensionOnly(path: string): boolean {
    return this.library.module.get_scale_name(this.id, path)?.startsWith(DIMENSION_ONLY) ?? false;
  }

  private describe(path: string): Variable | undefined {
    if (!this.isDataset(path)) return undefined;
    const { module } = this.library;
    const metadata = module.get_dataset_metadata(this.id, path);
    const shape = metadata.shape ?? [0];
    const datatype = datatypeOf(metadata);
    if (!datatype) throw new Damage(`the dataset '${path}' has a type of element that is not supported`);
    let dimensions: (Dimension | undefined)[] | undefined;
    const names = module.get_attribute_names(this.id, path);
    const variableOf = (part: Datatype, partPath: string): Variable => ({
      path: partPath,
      shape,
      chunks: metadata.chunks ?? undefined,
      type: part.type,
      numberType: part.numberType,
      holdsCharacters:
        this.isNetcdf &&
        part === datatype &&
        part.type.kind === 'text' &&
        metadata.size === 1 &&
        !metadata.enum_type,
      members: part.members?.map((member) => variableOf(member, `${path}/${member.name}`)),
      dimensions: () =>
        (dimensions ??= this.checked(path, () => shape.map((_, axis) => this.dimension(path, axis, names)))),
      attribute: (name) =>
        part === datatype && names.includes(name)
          ? this.checked(path, () => this.attribute(path, name))
          : undefined,
      read: (start, count) =>
        this.checked(path, () => this.read(path, metadata, datatype, part, start, count)),
    });
    return variableOf(datatype, path);
  }

  private dimension(path: string, axis: number, attributes: readonly string[]): Dimension | undefined {
    const { module } = this.library;
    const isScale =
      axis === 0 && attributes.includes('CLASS') && module.get_scale_name(this.id, path) !== null;
    const scale = isScale
      ? path
      : attributes.includes('DIMENSION_LIST') && module.get_attached_scales(this.id, path, axis).at(0);
    if (scale) {
      const name = scale.slice(scale.lastIndexOf('/') + 1);
      return { name, coordinates: this.isDimensionOnly(scale) ? undefined : scale };
    }
    const label = attributes.includes('DIMENSION_LABELS') && module.get_dimension_labels(this.id, path)[axis];
    return label ? { name: label } : undefined;
  }

  private attribute(path: string, name: string): Elements | undefined {
    const { module } = this.library;
    const metadata = module.get_attribute_metadata(this.id, path, name);
    const datatype = datatypeOf(metadata);
    if (!datatype || !metadata.shape) return undefined;
    const count = sizeOfShape(metadata.shape);
    return this.library.withMemory(count * metadata.size, (at) => {
      module.get_attribute_data(this.id, path, name, BigInt(at));
      const elements = datatype.decode({ heap: module.HEAPU8, at, step: metadata.size, count });
      if (datatype.allocates) module.reclaim_vlen_memory(this.id, path, name, BigInt(at));
      return elements;
    });
  }

  private requireReadable(path: string, metadata: Metadata): void {
    // The library would give fill values in place of the sources, which it cannot see.
    const source = metadata.virtual_sources?.find(({ file_name }) => file_name !== '.');
    if (source) {
      const hint = `Read '${source.dset_name}' from '${source.file_name}' and the others themselves.`;
      throw new Damage(`the dataset '${path}' is virtual, with its data in other files`, hint);
    }
    const filter = this.library.module
      .get_dataset_filters(this.id, path)
      .find(({ id }) => id > LAST_BUILT_IN_FILTER);
    if (!filter) return;
    throw new Damage(
      `the dataset '${path}' is compressed with ${FILTER_NAMES[filter.id] ?? (filter.name || 'an unknown method')} (filter ${filter.id}), which is not supported`,
      'Convert it: h5repack -f GZIP=4 in.h5 out.h5',
    );
  }

  private read(
    path: string,
    metadata: Metadata,
    whole: Datatype,
    part: Datatype,
    start: readonly number[],
    count: readonly number[],
  ): Elements {
    const { module } = this.library;
    if (metadata.chunks || metadata.virtual_sources) this.requireReadable(path, metadata);
    const elements = sizeOfShape(count);
    const [lengths, offsets, strides] = [count, start, count.map(() => 1)].map((list) =>
      list.length > 0 ? list.map(BigInt) : null,
    );
    return this.library.withMemory(elements * metadata.size, (at) => {
      if (module.get_dataset_data(this.id, path, lengths, offsets, strides, BigInt(at)) < 0)
        throw new Error('it cannot be read');
      try {
        return part.decode({ heap: module.HEAPU8, at, step: metadata.size, count: elements });
      } finally {
        if (whole.allocates) module.reclaim_vlen_memory_count(this.id, path, '', BigInt(at), lengths ?? [1n]);
      }
    });
  }
}
