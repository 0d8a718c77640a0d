import { parentPort, workerData } from 'node:worker_threads';
import Database from 'better-sqlite3';
import { open } from 'spanlite';

// A connection belongs to one thread, so the worker makes its own. It uses the application's driver,
// because two copies of SQLite in one process do not see each other's locks.
const db = new Database(workerData.path);
const store = open(db);
store.rectangleSet('boxes').rebuild({ onProgress: (progress) => parentPort.postMessage(progress) });
store.close();
db.close();
