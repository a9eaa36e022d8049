import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { outputsPlugin } from './session/outputs-plugin.ts';

const plugins: JupyterFrontEndPlugin<unknown>[] = [outputsPlugin];

export default plugins;
