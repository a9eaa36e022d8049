import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import '../style/index.css';
import { editorPlugin } from './editor/plugin.ts';
import { mapPlugin } from './map/plugin.ts';
import { exportPlugin } from './page/plugin.ts';
import { panelPlugin } from './panel/plugin.ts';
import { outputsPlugin } from './session/outputs-plugin.ts';
import { tablePlugin } from './table/plugin.ts';

const plugins: JupyterFrontEndPlugin<unknown>[] = [
  outputsPlugin,
  tablePlugin,
  mapPlugin,
  exportPlugin,
  editorPlugin,
  panelPlugin,
];

export default plugins;
