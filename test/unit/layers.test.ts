import { expect, test } from 'vitest';
import { layerFault } from '../../scripts/lint/layers.ts';

test.each([
  ['kernel/src/geo/crs/table.ts', '../../columns/column.ts'],
  ['kernel/src/geo/wkb.ts', 'proj4'],
  ['kernel/src/hosts/cli/main.ts', 'node:fs'],
  ['kernel/src/hosts/jupyter/kernel.ts', '../node/host.ts'],
  ['kernel/src/hosts/browser/page.ts', '../../../../labextension/src/core/dom.ts'],
  ['labextension/src/editor/mode.ts', '../../../kernel/src/lexer/index.ts'],
])('%s may import %s', (file, specifier) => {
  expect(layerFault(file, specifier)).toBeUndefined();
});

test.each([
  ['kernel/src/columns/column.ts', '../geo/wkb.ts', 'columns/ may not import geo/'],
  ['kernel/src/formats/csv/read.ts', 'node:fs', 'must run in a browser'],
  ['kernel/src/formats/csv/read.ts', 'fs', 'must run in a browser'],
  ['kernel/src/hosts/browser/page.ts', '../node/host.ts', 'must run in a browser'],
  ['kernel/src/display/svg.ts', '../../../labextension/src/core/dom.ts', 'Only the browser host'],
  ['labextension/src/table/grid.ts', '../../../kernel/src/types/types.ts', 'A plugin may import only'],
])('%s may not import %s', (file, specifier, reason) => {
  expect(layerFault(file, specifier)).toContain(reason);
});
