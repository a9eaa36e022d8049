import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { pageTarget } from '../../scripts/build/page.ts';
import { update } from '../../scripts/build/target.ts';
import { REFERENCE_PAGE, referencePage } from '../../scripts/reference.ts';
import { inRoot } from '../../scripts/support/paths.ts';
import { lahar } from '../support/command-line.ts';
import { copyOfNotebooks } from '../support/evaluate.ts';
import { TestKernel } from '../support/notebook.ts';

const PATIENCE = { timeout: 300_000 };
const PAGES = ['README.md', ...readdirSync(inRoot('docs')).map((name) => `docs/${name}`)].filter(
  (page) => page.endsWith('.md') && existsSync(inRoot(page)),
);

function blocksOf(page: string, language: string): string[] {
  const blocks = readFileSync(inRoot(page), 'utf8').matchAll(/^```(\w*)\n([^]*?)\n```$/gm);
  return [...blocks].filter(([, marked]) => marked === language).map(([, , text]) => text);
}

/** Splits a command as a shell would, for the plain quoting that the pages use. */
function words(command: string): string[] {
  const unquoted = (word: string): string => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2');
  return (command.replaceAll('\\\n', ' ').match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map(unquoted);
}

describe('the examples', () => {
  beforeAll(() => update(pageTarget), PATIENCE.timeout);

  it.each(PAGES.filter((page) => blocksOf(page, 'lahar').length > 0))(
    'of %s run as cells',
    PATIENCE,
    async (page) => {
      const { driver } = new TestKernel({ directory: copyOfNotebooks() });
      const failures: string[] = [];
      for (const code of blocksOf(page, 'lahar')) {
        const result = await driver.execute({ code }, () => undefined);
        if (result.status !== 'ok') failures.push(`${code}\n${result.problem.message}`);
      }
      expect(failures).toEqual([]);
    },
  );

  it.each(PAGES.filter((page) => blocksOf(page, 'console').length > 0))(
    'of %s run as commands',
    PATIENCE,
    async (page) => {
      const directory = copyOfNotebooks();
      for (const exchange of blocksOf(page, 'console').flatMap((block) => block.split(/^\$ /m))) {
        const [, command, shown] = /^lahar ((?:.*\\\n)*.*)\n?([^]*)$/.exec(exchange) ?? [];
        if (command === undefined) continue;
        const { code, out, err } = await lahar(words(command), directory);
        expect(code, `${command}\n${err}`).toBe(0);
        // Paths show relative to the real working folder, which this process does not change.
        const lines = out.split('\n').map((line) => line.trimEnd().replaceAll('\\', '/'));
        for (const line of shown.split('\n').filter((each) => each !== '' && !each.includes('…'))) {
          expect(
            lines.some((printed) => printed.endsWith(line)),
            `${command} must print ${line}, not\n${out}`,
          ).toBe(true);
        }
      }
    },
  );

  it('of the lexer page prints what it says', PATIENCE, () => {
    const [code] = blocksOf('docs/lexer.md', 'ts');
    const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', code], {
      cwd: inRoot(),
      encoding: 'utf8',
    });
    expect(code.endsWith(`; // ${stdout.trim()}`), stdout).toBe(true);
  });
});

it.each(PAGES)('%s links only to pages that exist', (page) => {
  const links = [...readFileSync(inRoot(page), 'utf8').matchAll(/\]\(([\w./-]+)(?:#[\w-]*)?\)/g)].map(
    ([, path]) => path,
  );
  expect(links.filter((path) => !existsSync(join(inRoot(page), '..', path)))).toEqual([]);
});

it('has a current reference page', () => {
  expect(readFileSync(REFERENCE_PAGE, 'utf8') === referencePage(), 'Run: node scripts/reference.ts').toBe(
    true,
  );
});
