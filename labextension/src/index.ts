import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import '../style/index.css';
import { mapPlugin } from './map/plugin.ts';
import { outputsPlugin } from './session/outputs-plugin.ts';
import { tablePlugin } from './table/plugin.ts';

const plugins: JupyterFrontEndPlugin<unknown>[] = [outputsPlugin, tablePlugin, mapPlugin];

export default plugins;
