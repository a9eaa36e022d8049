import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { mapPlugin } from './map/plugin.ts';
import { outputsPlugin } from './session/outputs-plugin.ts';

const plugins: JupyterFrontEndPlugin<unknown>[] = [outputsPlugin, mapPlugin];

export default plugins;
