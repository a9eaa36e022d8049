import { spawnSync } from 'node:child_process';
import { LaharError } from '../../../protocol/errors.ts';
import { VERSION } from '../../../protocol/version.ts';
import { installedPython } from '../../node/entries.ts';
import type { Invocation } from '../invocation.ts';

/** What `lahar.probe` prints. */
interface Installation {
  readonly python: { readonly executable: string; readonly version: string };
  readonly jupyterlab: string | null;
  readonly dask: string | null;
  readonly otherJupyter: string | null;
  readonly extension: { directory: string; version: string; disabled: string[] } | null;
  readonly kernel: { directory: string; version?: string; error?: string | null } | null;
}

interface Finding {
  readonly verdict: 'ok' | 'note' | 'FAULT';
  readonly text: string;
  readonly remedy?: string;
}

const VERDICT_WIDTH = 7;

const ok = (text: string): Finding => ({ verdict: 'ok', text });
const note = (text: string, remedy: string): Finding => ({ verdict: 'note', text, remedy });
const fault = (text: string, remedy: string): Finding => ({ verdict: 'FAULT', text, remedy });

function command({ python: { executable } }: Installation, words: string): string {
  return `${/\s/.test(executable) ? `"${executable}"` : executable} -m ${words}`;
}

function reinstall(installation: Installation): string {
  return `Install Lahar's wheel again: ${command(installation, 'pip install --force-reinstall WHEEL')}`;
}

function leftOver(what: string, version: string | undefined, directory: string): Finding {
  return fault(
    `The ${what} in ${directory} is version ${version}, not ${VERSION}.`,
    'Remove that folder if another installation left it, or else install Lahar again.',
  );
}

function checkJupyterLab(installation: Installation): Finding {
  const version = installation.jupyterlab;
  const [major, minor] = (version ?? '').split('.').map(Number);
  if (major === 4 && minor >= 6) return ok(`JupyterLab ${version}`);
  return fault(
    version
      ? `JupyterLab is ${version}, and the extension needs 4.6 or a later 4.`
      : 'JupyterLab is missing.',
    `Run: ${command(installation, 'pip install "jupyterlab>=4.6,<5"')}`,
  );
}

function checkKernel(installation: Installation): Finding {
  if (!installation.kernel) return fault("Jupyter finds no kernel named 'lahar'.", reinstall(installation));
  const { directory, version, error } = installation.kernel;
  if (error) {
    const remedy = `If another installation left that folder, remove it. ${reinstall(installation)}`;
    return fault(`The kernel in ${directory} does not work: ${error}`, remedy);
  }
  if (version !== VERSION) return leftOver('kernel', version, directory);
  return ok(`The kernel starts and runs a cell (${directory})`);
}

function checkExtension(installation: Installation): Finding {
  if (!installation.extension) {
    return fault('JupyterLab does not find the extension, so no output is live.', reinstall(installation));
  }
  const { directory, version, disabled } = installation.extension;
  if (version !== VERSION) return leftOver('extension', version, directory);
  if (disabled.length === 0) return ok(`The JupyterLab extension is enabled (${directory})`);
  return fault(`JupyterLab has disabled ${disabled[0]}.`, `Run: jupyter labextension enable ${disabled[0]}`);
}

function diagnose(installation: Installation): Finding[] {
  const { python, dask, otherJupyter } = installation;
  const findings = [
    ok(`Lahar ${VERSION} on Node ${process.versions.node} (${process.platform}, ${process.arch})`),
    ok(`Python ${python.version} (${python.executable})`),
    checkJupyterLab(installation),
    checkKernel(installation),
    checkExtension(installation),
    dask
      ? ok(`Dask ${dask}`)
      : note('Dask is not installed.', 'Only --dask needs it: install the extra [dask].'),
  ];
  if (otherJupyter) {
    const remedy = `Start this environment's own: ${command(installation, 'jupyterlab')}`;
    findings.push(note(`The JupyterLab on PATH, ${otherJupyter}, belongs to another environment.`, remedy));
  }
  return findings;
}

function probe(): Installation {
  const python = installedPython();
  const { status, stdout, stderr, error } = spawnSync(python, ['-P', '-m', 'lahar.probe'], {
    encoding: 'utf8',
  });
  if (status === 0) return JSON.parse(stdout.trim().split('\n').at(-1)!) as Installation;
  const cause = error?.message ?? stderr.trim().split('\n').at(-1);
  throw new LaharError('file', `'${python}' cannot examine the installation: ${cause}`, {
    hint: 'Install Lahar in a new virtual environment, with Python 3.11 or later.',
  });
}

export function doctor({ terminal }: Invocation): void {
  const findings = diagnose(probe());
  for (const { verdict, text, remedy } of findings) {
    const lines = [...text.split('\n'), ...(remedy ? [remedy] : [])];
    terminal.print(
      lines.map((line, at) => (at === 0 ? verdict : '').padEnd(VERDICT_WIDTH) + line).join('\n'),
    );
  }
  if (findings.some(({ verdict }) => verdict === 'FAULT')) {
    throw new LaharError('file', 'This installation needs mending.');
  }
}
