import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { serveMorsels } from '../../engine/worker.ts';
import { useBlockMemory } from '../../geo/raster-coverage.ts';
import { createNodeHost } from './host.ts';

useBlockMemory(workerData as SharedArrayBuffer);
const port = parentPort as MessagePort;
port.on(
  'message',
  serveMorsels(createNodeHost(), (message) => port.postMessage(message)),
);
