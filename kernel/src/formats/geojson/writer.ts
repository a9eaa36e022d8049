import { WGS84 } from '../../geo/crs/crs.ts';
import type { FormatContext, TableWriter, WriteRequest } from '../format.ts';
import { TextFile } from '../tabular/buffered-file.ts';
import { LayerGeometry } from '../tabular/layer-geometry.ts';
import { jsonText, leavesOf, mapLeaf, splitGeometry } from '../tabular/leaves.ts';
import { uniqueNames } from '../tabular/names.ts';
import { geometryText } from './geometry.ts';

export function createGeoJsonWriter(request: WriteRequest, context: FormatContext): TableWriter {
  const { geometry, attributes } = splitGeometry(leavesOf(request));
  const layer = geometry && new LayerGeometry(geometry, request.name, context, WGS84);
  const keys = uniqueNames(attributes.map((leaf) => leaf.dotted)).map((name) => `${JSON.stringify(name)}:`);
  const file = new TextFile(context.host.files.create(request.path));
  file.append('{"type":"FeatureCollection","features":[');
  let separator = '\n';
  let notFinite = 0;
  return {
    write(page) {
      const shapes = layer?.take(page);
      const columns = attributes.map((leaf, index) =>
        mapLeaf(page, leaf, (value) => {
          if (typeof value === 'number' && !Number.isFinite(value)) notFinite++;
          return keys[index] + jsonText(leaf.type, value);
        }),
      );
      for (let row = 0; row < page.length; row++) {
        const shape = shapes?.[row] ? geometryText(shapes[row]!) : 'null';
        const properties = columns.map((column) => column[row]).join(',');
        file.append(`${separator}{"type":"Feature","geometry":${shape},"properties":{${properties}}}`);
        separator = ',\n';
      }
    },
    finish() {
      file.append('\n]}\n');
      file.finish();
      if (notFinite > 0)
        context.tally(`values that are not finite written to '${request.name}' as null`, notFinite);
    },
    abort: () => file.close(),
  };
}
