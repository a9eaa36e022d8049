import { lazy } from '../protocol/pending.ts';

/** The geometry code, which a session with no geometry never loads. */
export const geo = lazy(() => import('../geo/index.ts'));

export const GEOMETRY_CATEGORY = 'geometry';

/** A value that needs the geometry code, made when a row first asks for it. */
export function onFirstUse<T>(make: (code: ReturnType<typeof geo>) => T): () => T {
  let made: T | undefined;
  return () => (made ??= make(geo()));
}
