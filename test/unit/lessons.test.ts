import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { lahar } from '../support/command-line.ts';
import { folderWith, NOTEBOOKS } from '../support/evaluate.ts';
import { shownBy, type StoredCell, storedCells } from '../support/ipynb.ts';

const LESSONS = readdirSync(NOTEBOOKS).filter((name) => name.endsWith('.ipynb'));
const read = (...path: string[]): string => readFileSync(join(...path), 'utf8');
const isExercise = ({ id }: StoredCell): boolean => /^exercise-\d+$/.test(id);
const verdicts = (cells: readonly StoredCell[]): unknown[] =>
  cells.filter(isExercise).map((cell) => shownBy(cell).at(-1));

/** The solution under an exercise, followed by the exercise's own check. */
function solved(exercise: StoredCell, cells: readonly StoredCell[]): StoredCell {
  const folded = cells.find(({ id }) => id === exercise.id.replace('exercise', 'solution'))!.source.join('');
  const [, solution] = /```lahar\n([^]*?)```/.exec(folded)!;
  return { ...exercise, source: [solution, /^check\([^]*/m.exec(exercise.source.join(''))![0]] };
}

async function copyOfLessons(): Promise<string> {
  const directory = folderWith();
  expect(await lahar(['lessons', '.'], directory)).toMatchObject({ code: 0, err: '' });
  return directory;
}

async function run(cells: readonly StoredCell[]): Promise<StoredCell[]> {
  const directory = await copyOfLessons();
  writeFileSync(join(directory, 'a.ipynb'), JSON.stringify({ nbformat: 4, cells }));
  const { code, err } = await lahar(['notebook', 'run', 'a.ipynb', '--save', 'a.ipynb'], directory);
  expect({ code, err }).toEqual({ code: 0, err: '' });
  return storedCells(directory, 'a.ipynb');
}

describe.each(LESSONS)('%s', { timeout: 300_000 }, (name) => {
  const cells = storedCells(NOTEBOOKS, name);
  const each = (verdict: RegExp): unknown[] =>
    cells.filter(isExercise).map(() => expect.stringMatching(verdict));

  it('is listed, and saved with pictures, in under 500 KB and with no machine path', () => {
    const text = read(NOTEBOOKS, name);
    expect(read(NOTEBOOKS, 'README.md')).toContain(`(${name})`);
    expect(Buffer.byteLength(text)).toBeLessThan(500_000);
    expect(text).toContain('"image/svg+xml"');
    expect(text).not.toMatch(/\/(tmp|home|work|Users|var)\/|[A-Z]:\\\\/);
    expect(cells.filter(({ execution_count }) => execution_count === null)).toEqual([]);
    expect(cells.filter(isExercise).length).toBeGreaterThan(1);
  });

  it('runs to the verdicts that it is saved with, in which each exercise only gives its hint', async () => {
    const given = verdicts(await run(cells));
    expect(given).toEqual(each(/Not yet\. Hint: \S/));
    expect(given).toEqual(verdicts(cells));
  });

  it('passes each exercise with its solution', async () => {
    const withSolutions = cells.map((cell) => (isExercise(cell) ? solved(cell, cells) : cell));
    expect(verdicts(await run(withSolutions))).toEqual(each(/Correct/));
  });
});

it('lahar lessons overwrites nothing', async () => {
  const directory = folderWith({ 'tour.ipynb': 'my work' });
  const { out } = await lahar(['lessons', '.'], directory);
  expect(out).toMatch(/^Kept your .*tour\.ipynb/);
  expect(read(directory, 'tour.ipynb')).toBe('my work');
  expect(readdirSync(directory)).toEqual(
    expect.arrayContaining([...LESSONS, 'README.md', 'data', 'project.ini']),
  );
  expect((await lahar(['lessons', '.'], directory)).out).toContain('Copied 0 files');
});
