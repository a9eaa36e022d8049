import type { JupyterFrontEndPlugin } from '@jupyterlab/application';
import { ISettingRegistry } from '@jupyterlab/settingregistry';
import { baseMapSetting } from './base-map-setting.ts';

const PLUGIN_ID = '@lahar/labextension:map';

export const mapPlugin: JupyterFrontEndPlugin<void> = {
  id: PLUGIN_ID,
  description: 'The settings of maps.',
  autoStart: true,
  requires: [ISettingRegistry],
  async activate(_, registry: ISettingRegistry) {
    const settings = await registry.load(PLUGIN_ID);
    const apply = (): void => {
      const { baseMapUrl, baseMapAttribution, baseMapMaxZoom } = settings.composite;
      baseMapSetting.current = {
        url: (baseMapUrl as string).trim(),
        attribution: baseMapAttribution as string,
        maxZoom: baseMapMaxZoom as number,
      };
      baseMapSetting.dispatchEvent(new Event('change'));
    };
    settings.changed.connect(apply);
    apply();
  },
};
