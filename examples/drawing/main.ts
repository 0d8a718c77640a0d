// The model of a desktop drawing program. Run it with `npx tsx examples/drawing/main.ts`.
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';
import { Drawing } from './drawing.js';

const folder = mkdtempSync(join(tmpdir(), 'canvas-'));
const path = join(folder, 'drawing.db');
const drawing = new Drawing(path);
const nameAt = (x: number, y: number): string => drawing.hit(x, y)?.name ?? 'nothing';

const dot = (i: number) => ({ name: `dot ${i}`, x: (i % 400) * 10, y: Math.floor(i / 400) * 10, radius: 4 });
drawing.add(Array.from({ length: 100_000 }, (_, i) => dot(i)));
const [sun] = drawing.add([{ name: 'sun', x: 100, y: 100, radius: 50 }]);
console.log(`At the centre: ${nameAt(100, 100)}. In a corner of its box: ${nameAt(60, 60)}.`);

drawing.move(sun, 400, 0);
console.log(`After a move: ${nameAt(100, 100)} at the old place, ${nameAt(500, 100)} at the new.`);

try {
  drawing.edit(() => {
    drawing.move(sun, 400, 0);
    drawing.move(-1, 400, 0);
  });
} catch {
  console.log(
    `After a failed edit: ${nameAt(500, 100)} where it was, ${nameAt(900, 100)} where it was going.`,
  );
}

// Reads see the old nodes until the worker commits. An edit would wait for it, so hold edits back meanwhile.
const worker = new Worker(new URL('rebuild-worker.js', import.meta.url), { workerData: { path } });
let running = true;
worker.once('exit', () => (running = false));
// Its first report of progress.
await once(worker, 'message');

const answers: string[] = [];
while (running) {
  answers.push(nameAt(500, 100));
  await setImmediate();
}
console.log(`During the rebuild: ${answers.length} hit tests found ${[...new Set(answers)].join(', ')}.`);
console.log(`After it: ${nameAt(500, 100)}.`);
drawing.close();
rmSync(folder, { recursive: true });
