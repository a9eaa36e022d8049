import { execFileSync } from 'node:child_process';
import { ShapesBuilder } from '../../../kernel/src/columns/shapes-builder.ts';
import { readWkt } from '../../../kernel/src/geo/wkt.ts';
import { pythonExecutable } from '../../../kernel/src/hosts/node/entries.ts';
import type { Geometry } from '../../../kernel/src/types/values.ts';

/** Runs Python that reads `given` and sets `result`, so that expected values come from PROJ and GEOS. */
export function reference<T>(script: string, given: unknown = null): T {
  const program = [
    'import json, sys, warnings',
    'warnings.simplefilter("ignore")',
    'given = json.load(sys.stdin)',
    script,
    'json.dump(result, sys.stdout, allow_nan=False)',
  ].join('\n');
  const output = execFileSync(pythonExecutable(), ['-c', program], {
    input: JSON.stringify(given),
    encoding: 'utf8',
    maxBuffer: 1 << 28,
    env: { ...process.env, PROJ_NETWORK: 'OFF' },
  });
  return JSON.parse(output) as T;
}

export function shape(wkt: string, crs: string | null = null): Geometry {
  const builder = new ShapesBuilder(crs);
  readWkt(wkt, builder);
  return builder.finishGeometry();
}
