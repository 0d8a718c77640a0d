// A connection belongs to one thread, so the worker opens the file for itself.
import { parentPort, workerData } from 'node:worker_threads';
import { open } from 'spanlite';

const store = open(workerData.path);
store.rectangleSet('boxes').rebuild({ onProgress: (progress) => parentPort.postMessage(progress) });
store.close();
