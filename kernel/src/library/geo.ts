import { lazy } from '../protocol/pending.ts';

/** The geometry code, which a session with no geometry never loads. */
export const geo = lazy(() => import('../geo/index.ts'));

export const GEOMETRY_CATEGORY = 'geometry';
