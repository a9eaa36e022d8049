import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { buildAll } from '../../../scripts/build/all.ts';
import { cloneEnvironment, inRoot, PYTHON } from '../../../scripts/support/paths.ts';

export interface LabAddress {
  /** With no slash at its end. */
  readonly url: string;
  readonly token: string;
  /** The folder that the server shows. */
  readonly root: string;
  /** The folder of the user's settings. */
  readonly settings: string;
}

export interface LabServer {
  readonly address: LabAddress;
  stop(): Promise<void>;
}

function writeJson(file: string, content: object): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(file, JSON.stringify(content));
}

/** Builds what is out of date, then starts a JupyterLab on loopback that keeps everything in a temporary folder. */
export async function startServer(): Promise<LabServer> {
  await buildAll();
  const home = fs.mkdtempSync(path.join(os.tmpdir(), 'lahar-lab-'));
  const [root, config, settings] = ['root', 'config', 'settings'].map((name) => path.join(home, name));
  const token = randomUUID();
  fs.mkdirSync(root);
  writeJson(path.join(config, 'labconfig/page_config.json'), {
    disabledExtensions: {
      '@jupyterlab/apputils-extension:announcements': true,
      '@jupyterlab/extensionmanager-extension': true,
    },
  });
  const options = [
    `--config=${inRoot('scripts/jupyterlab.json')}`,
    '--no-browser',
    '--allow-root',
    '--expose-app-in-browser',
    '--ip=127.0.0.1',
    '--port=0',
    `--ServerApp.root_dir=${root}`,
    '--LabApp.default_url=/lab',
  ];
  const env = {
    ...process.env,
    ...cloneEnvironment(),
    JUPYTER_TOKEN: token,
    JUPYTER_CONFIG_DIR: config,
    JUPYTER_DATA_DIR: path.join(home, 'data'),
    JUPYTER_RUNTIME_DIR: path.join(home, 'runtime'),
    JUPYTERLAB_SETTINGS_DIR: settings,
    JUPYTERLAB_WORKSPACES_DIR: path.join(home, 'workspaces'),
  };
  const server = spawn(PYTHON, [path.join(import.meta.dirname, 'serve.py'), ...options], {
    env,
    stdio: ['pipe', 'ignore', 'pipe'],
  });
  const ended = once(server, 'exit');

  const url = await new Promise<string>((resolve, reject) => {
    let log = '';
    server.stderr.setEncoding('utf8').on('data', (text: string) => {
      if (process.env.LAHAR_LAB_LOG) process.stderr.write(text);
      log = (log + text).slice(-10_000);
      const found = /(http:\/\/127\.0\.0\.1:[1-9]\d*)\//.exec(log);
      if (found) resolve(found[1]);
    });
    void ended.then(() => reject(new Error(`JupyterLab did not start:\n${log}`)));
  });
  return {
    address: { url, token, root, settings },
    async stop() {
      server.stdin.end();
      await ended;
      fs.rmSync(home, { recursive: true, force: true });
    },
  };
}
