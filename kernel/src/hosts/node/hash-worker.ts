import { parentPort, workerData } from 'node:worker_threads';
import { digestOfFile } from './sha256.ts';

parentPort?.postMessage(digestOfFile(workerData as string));
