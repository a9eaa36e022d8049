// What earlier versions wrote and offered. A failure here is mended in the product, never in the fixtures.
import { cpSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { decodePayload } from '../../../kernel/src/protocol/binary.ts';
import { storedOutputOf } from '../../../kernel/src/protocol/mime.ts';
import { promisedNames, publicNames } from '../../../scripts/public-names.ts';
import { lahar } from '../../support/command-line.ts';
import { folderWith } from '../../support/evaluate.ts';
import { type StoredCell, storedCells } from '../../support/ipynb.ts';

const FIXTURES = join(import.meta.dirname, 'fixtures');
const VERSIONS = readdirSync(FIXTURES).filter((name) => /^\d/.test(name));

it('keeps every public name, argument, command and flag', () => {
  const [offered, promised] = [new Set(publicNames()), promisedNames()];
  expect(promised).toContain('command lahar verify');
  expect(promised.filter((name) => !offered.has(name))).toEqual([]);
});

/** Each output's kind and snapshot. A picture may be drawn better, so of those only the kind counts. */
function results(cells: readonly StoredCell[]): { kind: string; snapshot?: unknown }[] {
  const found = cells.flatMap(({ outputs = [] }) =>
    outputs.flatMap(({ data }) => (data && storedOutputOf(data)) ?? []),
  );
  return found.map(({ kind, stored }) => {
    const snapshot = decodePayload(stored.snapshot) as Record<string, unknown>;
    if (kind === 'table') return { kind, snapshot: snapshot.rows };
    return kind === 'plot' || kind === 'map' ? { kind } : { kind, snapshot };
  });
}

describe.each(VERSIONS)('what version %s wrote', { timeout: 120_000 }, (version) => {
  function copy(): string {
    const directory = folderWith();
    cpSync(join(FIXTURES, version), directory, { recursive: true });
    return directory;
  }

  it('still verifies', async () => {
    expect(await lahar(['verify', 'results'], copy())).toEqual({
      code: 0,
      out: expect.stringContaining('Verified'),
      err: '',
    });
  });

  it('still runs as a notebook, to the outputs that it holds', async () => {
    const directory = copy();
    const { code, err } = await lahar(['notebook', 'run', 'saved.ipynb', '--save', 'again.ipynb'], directory);
    expect({ code, err }).toEqual({ code: 0, err: '' });
    const saved = results(storedCells(directory, 'saved.ipynb'));
    expect(new Set(saved.map(({ kind }) => kind))).toEqual(
      new Set(['control', 'table', 'value', 'label', 'plot', 'map']),
    );
    expect(results(storedCells(directory, 'again.ipynb'))).toMatchObject(saved);
  });
});
