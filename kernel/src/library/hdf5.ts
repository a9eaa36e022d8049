import type { FormatContext } from '../formats/format.ts';
import { sizeOfShape, type Variable } from '../formats/grids/variable.ts';
import { readPoints, readSlab, slabOf } from '../formats/hdf5/selection.ts';
import { aboutFile } from '../protocol/host.ts';
import { lazy } from '../protocol/pending.ts';
import { list, unlessNull } from '../types/build.ts';
import type { Call } from '../types/call.ts';
import { type FunctionDeclaration, parameters } from '../types/declaration.ts';
import type { Expr } from '../types/expr.ts';
import { defineOperation, type Runtime } from '../types/operation.ts';
import { INTEGER, listOf } from '../types/types.ts';
import type { Value } from '../types/values.ts';

interface Target {
  readonly path: string;
  readonly dataset: string;
  /** Makes a call differ from the same call before the file changed. */
  readonly stamp: string | undefined;
}

const files = lazy(() => import('../formats/hdf5/open.ts'));
const POSITIONS = listOf(INTEGER);
const BYTES_AN_ITEM = 24;

function withDataset<T>(
  { path, dataset }: Target,
  context: FormatContext,
  work: (variable: Variable, fileName: string) => T,
): T {
  const { withArrays, requireVariable } = files();
  const fileName = context.host.files.display(path);
  return withArrays(context, path, (file) => work(requireVariable(file, dataset, fileName), fileName));
}

function readAtRunTime(
  target: Target,
  runtime: Runtime,
  work: (variable: Variable, fileName: string) => Value,
): Value {
  runtime.noteFile(target.path);
  return withDataset(target, runtime, work);
}

const extent = defineOperation<Target>({
  id: 'hdf5.extent',
  bind: (target, runtime) => () => readAtRunTime(target, runtime, (variable) => variable.shape),
});

const slab = defineOperation<Target & { readonly given: readonly string[] }>({
  id: 'hdf5.slab',
  bind:
    (target, runtime) =>
    (...lists: Value[][]) =>
      readAtRunTime(target, runtime, (variable, fileName) => {
        const given = Object.fromEntries(target.given.map((name, index) => [name, lists[index].map(Number)]));
        const selection = slabOf(variable, given, fileName);
        runtime.reserve(sizeOfShape(selection.count) * BYTES_AN_ITEM);
        return readSlab(variable, selection);
      }),
});

const points = defineOperation<Target>({
  id: 'hdf5.points',
  bind: (target, runtime) => (places: Value[]) =>
    readAtRunTime(target, runtime, (variable, fileName) => {
      const positions = places.map((place) => [place].flat().map(Number));
      return readPoints(variable, positions, fileName, () => runtime.poll());
    }),
});

function targetOf(call: Call): Target {
  const { host, directory } = call.environment;
  const path = host.files.resolve(call.span.source.directory ?? directory, call.text('file'));
  return { path, dataset: call.text('dataset'), stamp: host.files.status(path)?.stamp };
}

/** A position or a size: a list with a number for each dimension, or a bare number for one dimension. */
function positions(call: Call, parameter: string): Expr {
  if (call.arg(parameter).type.kind === 'list') return call.arg(parameter, POSITIONS);
  const only = call.arg(parameter, INTEGER);
  return unlessNull(only, (present) => list(INTEGER, [present]));
}

function checkRead(call: Call): Expr {
  const target = targetOf(call);
  const { host } = call.environment;
  const quiet = { host, warn: () => undefined, tally: () => undefined, poll: () => undefined };
  const type = listOf(
    aboutFile(host, target.path, `dataset ${target.dataset}`, () =>
      withDataset(target, quiet, (variable) => variable.type),
    ),
  );
  const given = ['start', 'count'].filter((name) => call.has(name));
  if (!call.has('points')) {
    return call.operation(
      slab,
      type,
      given.map((name) => positions(call, name)),
      { ...target, given },
    );
  }
  if (given.length > 0)
    throw call.error(`read_hdf5() takes either 'points' or '${given[0]}', not both.`, 'points');
  const isNested = call.ofKind('points', 'list').type.item.kind === 'list';
  return call.operation(points, type, [call.arg('points', isNested ? listOf(POSITIONS) : POSITIONS)], target);
}

export const HDF5_FUNCTIONS: readonly FunctionDeclaration[] = [
  {
    name: 'hdf5_extent',
    category: 'data',
    parameters: parameters('file: text', 'dataset: text'),
    returns: 'list(integer)',
    help: 'The length of each dimension of a dataset in an HDF5 or NetCDF file.',
    example: "hdf5_extent('data/rainfall.nc', 'rain')",
    check: (call) => call.operation(extent, POSITIONS, [], targetOf(call)),
  },
  {
    name: 'read_hdf5',
    category: 'data',
    parameters: parameters(
      'file: text',
      'dataset: text',
      'start?: list(integer)',
      'count?: list(integer)',
      'points?: list(list(integer))',
    ),
    returns: 'list',
    help:
      'The elements of a dataset in an HDF5 or NetCDF file, as stored, in a flat row-major list: all of them, ' +
      'the block of `count` elements from `start`, or those at `points`. Positions count from 0. ' +
      'Only the selection is read from disk.',
    example: "read_hdf5('data/rainfall.nc', 'rain', start: [0, 2, 3], count: [4, 1, 1])",
    check: checkRead,
  },
];
