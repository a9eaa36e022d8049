import { relationExpr } from '../../types/build.ts';
import type { Relation } from '../../types/relation.ts';
import type { RenderContext } from '../view.ts';
import { plainAttributes } from './attributes.ts';
import type { MapState } from './scene.ts';

/** Answers the Map tab of a table. `request` holds the map's own request and the attribute to colour by. */
export async function answerMapTab(
  relation: Relation,
  context: RenderContext,
  request: unknown,
): Promise<unknown> {
  const { name, body, colourBy } = (request ?? {}) as Record<string, unknown>;
  const state = context.state as Partial<MapState>;
  const attributes = plainAttributes(relation.row);
  // At first it shows the last measurement, which in a pipeline tends to be the result.
  const by =
    colourBy === undefined
      ? attributes.findLast(({ value }) => value.type.kind === 'floating')
      : attributes.find((one) => one.name === colourBy);
  const key = `${relation.key} ${by?.name}`;
  let scene = state.map?.key === key ? state.map.scene : undefined;
  if (!scene) {
    const { Scene } = await import('./scene.ts');
    const layer = { name: '', source: relationExpr(relation), by, style: {} };
    scene = await Scene.load({ layers: [layer], height: 0 }, context.engine, state);
    Object.assign(state.map ?? {}, { key, scene });
  }
  return {
    ...(await scene.answer(name, body)),
    attributes: attributes.map((one) => one.name),
    colouredBy: by?.name,
  };
}
