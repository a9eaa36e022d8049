import type { MapPayload } from '../../protocol/map.ts';
import type { Rendering, RenderContext } from '../view.ts';
import { type MapPicture, pictureOf } from './picture.ts';
import { type MapSpec, type MapState, Scene } from './scene.ts';
import { mapSvg } from './svg.ts';

/** A frame carries colours and no geometry; a widget asks for the geometry that it lacks. */
export async function renderMap(
  spec: MapSpec,
  { engine, state }: RenderContext<MapState>,
): Promise<Rendering<MapPayload>> {
  const scene = await Scene.load(spec, engine, state);
  const payload = scene.frame(undefined, () => false);
  const { bounds, title } = payload;
  const legends = payload.layers.map((layer) => layer.legend);
  const description = [
    `Map${title ? `: ${title}` : ''}`,
    ...scene.layers.map((layer) => `  ${layer.summary}`),
  ].join('\n');
  let drawn: MapPicture | undefined;
  const picture = (): MapPicture | undefined =>
    (drawn ??= bounds && pictureOf(scene.frame(undefined, () => true).layers, bounds));
  return {
    payload,
    snapshot() {
      const { png, box } = picture() ?? {};
      return { ...payload, layers: [], picture: png && box && { png, box, legends } };
    },
    fallback() {
      const whole = picture();
      return {
        'text/plain': description,
        ...(whole && { 'image/svg+xml': mapSvg(whole, legends, title, description) }),
      };
    },
    answer: (name, body) => scene.answer(name, body),
    async anticipate() {
      for (const layer of scene.layers) await layer.tooltips?.();
    },
  };
}
