// What the built-in functions use. They load it on first use, since it brings the CRS table with it.
export { GeometryMaker } from './construct.ts';
export { indexFeatures } from './feature-index.ts';
export { featureCoverage } from './feature-sampler.ts';
export { candidateRows, tableBounds, withoutOverlaps } from './layers.ts';
export { measure, measureLength } from './measure.ts';
export { buffer, intersection, relate } from './relations.ts';
export { reproject } from './reproject.ts';
export { samplerOf } from './samplers.ts';
export { Sampling } from './sampling.ts';
export { segment } from './segment.ts';
export { blendWeights } from './triangulate.ts';
