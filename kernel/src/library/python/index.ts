export { pythonCell, pythonFunction, type PythonFunctionSpec, selfDescribingFunction } from './functions.ts';
export { type FinishedRun, pythonTable, runPostProcessing } from './scripts.ts';
export { pythonVersions, type PythonVersions } from './versions.ts';
