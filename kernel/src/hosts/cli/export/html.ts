import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { escapeMarkup } from '../../../display/markup.ts';
import { LaharError } from '../../../protocol/errors.ts';
import { storedOutputOf } from '../../../protocol/mime.ts';
import type { PageCell, PageLibrary, PagePart } from '../../../protocol/page.ts';
import { extensionOf } from '../../../protocol/paths.ts';
import { VERSION } from '../../../protocol/version.ts';
import type { PageData } from '../../browser/host.ts';
import { pack } from '../../browser/packing.ts';
import { pageFolder } from '../../node/entries.ts';
import type { Plan } from './plan.ts';

const HDF5_SIGNATURE = '\x89HDF';

export interface Page {
  readonly html: string;
  /** What its data adds to it. */
  readonly dataBytes: number;
}

export function requirePageBundle(): void {
  if (existsSync(new URL('boot.js', pageFolder()))) return;
  throw new LaharError('file', "This copy of Lahar lacks the exported page's scripts.", {
    hint: 'In a clone, run npm run setup. Otherwise install Lahar again.',
  });
}

function built(name: string): Buffer {
  return readFileSync(new URL(name, pageFolder()));
}

function partHtml(name: PagePart, zipped: Buffer): string {
  return `<script type="application/gzip" id="lahar-part-${name}">${zipped.toString('base64')}</script>`;
}

function librariesOf({ cells, holdings }: Plan): PageLibrary[] {
  const shows = (kind: string, mustBeLive: boolean): boolean =>
    cells.some(({ outputs }) =>
      outputs.some(({ bundle, isLive }) => storedOutputOf(bundle)?.kind === kind && (isLive || !mustBeLive)),
    );
  const isHdf5 = ([path, bytes]: [string, Uint8Array]): boolean =>
    Buffer.from(bytes.subarray(0, 4)).toString('latin1') === HDF5_SIGNATURE ||
    /^\.(h5|hdf5?|nc4?)$/.test(extensionOf(path));
  const needs = {
    plotly: shows('plot', false),
    webgl: shows('map', true),
    hdf5: [...holdings.rasters].some(isHdf5),
  };
  return (Object.keys(needs) as PageLibrary[]).filter((name) => needs[name]);
}

function pageCells({ cells }: Plan): PageCell[] {
  return cells
    .filter(({ problem }) => !problem)
    .map(({ id, code, count, outputs }) => ({
      ...{ id, code, count },
      outputs: outputs.map(({ bundle, isLive }) => (isLive ? null : (storedOutputOf(bundle) ?? null))),
    }));
}

function pageData({ seed, project, frozen, holdings: { results, ...files } }: Plan): PageData {
  return { seed, project, frozen, files, results: pack(results) };
}

/** The page allows one script of its own, and no request to anywhere. */
function securityPolicy(script: string): string {
  const hash = createHash('sha256').update(script).digest('base64');
  return `default-src 'none'; script-src 'sha256-${hash}' 'unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; img-src data: blob:; font-src data:; base-uri 'none'; form-action 'none'`;
}

/** `fallbackTitle` is for a notebook without a heading. */
export function pageOf(plan: Plan, body: string, fallbackTitle: string): Page {
  const boot = built('boot.js').toString();
  const heading = /<h1[^>]*>(.*?)<\/h1>/s.exec(body)?.[1].replace(/<math.*?<\/math>|<[^>]*>/gs, '');
  const styles = ['page.css', ...(body.includes('class="katex') ? ['maths.css'] : [])].map(built);
  const scripts = (['shell', 'worker', ...librariesOf(plan)] as const).map((name) =>
    partHtml(name, built(`${name}.js.gz`)),
  );
  const data = [
    partHtml('cells', gzipSync(JSON.stringify(pageCells(plan)))),
    partHtml('holdings', gzipSync(pack(pageData(plan)))),
  ].join('\n');
  const html = `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${securityPolicy(boot)}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="Lahar ${VERSION}">
<title>${heading || escapeMarkup(fallbackTitle)}</title>
<style>${styles.join('\n')}</style>
</head>
<body class="lahar-Page">
<header><p role="status">This is a still copy. Open it in a browser that runs scripts to use its controls.</p></header>
<main>
${body}
</main>
<footer><p>Made with Lahar ${VERSION}. The model runs in this page, which uses no network. Its code cannot be edited here: for that, open the notebook in JupyterLab.</p>
<details><summary>Licences of the software in this page</summary><pre>${escapeMarkup(built('THIRD-PARTY-LICENSES.txt').toString())}</pre></details></footer>
${data}
${scripts.join('\n')}
<script>${boot}</script>
</body>
</html>
`;
  return { html, dataBytes: data.length };
}
