import { type MessagePort, parentPort } from 'node:worker_threads';
import { serveMorsels } from '../../engine/worker.ts';
import { createNodeHost } from './host.ts';

const port = parentPort as MessagePort;
port.on(
  'message',
  serveMorsels(createNodeHost(), (message) => port.postMessage(message)),
);
