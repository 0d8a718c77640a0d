// The document: a rectangle set in a SQLite file on OPFS. Each shape fills its box.
import initializeSqlite from '@sqlite.org/sqlite-wasm';
import { open } from 'spanlite';

const COUNT = 200_000;
const SPACING = 26;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));
export const RADIUS = SPACING * Math.sqrt(COUNT);

export const isRound = (id) => id % 3 !== 0;

/** Opens the drawing, and makes it on the first visit. */
export async function openShapes(report) {
  // One worker at a time can use the files. The lock is freed when that worker ends.
  report('Waiting for this page to close in other tabs…');
  await new Promise((granted) => navigator.locks.request('drawing', () => new Promise(granted)));
  report('Opening the drawing…');
  const sqlite3 = await initializeSqlite();
  const pool = await sqlite3.installOpfsSAHPoolVfs();
  const db = new pool.OpfsSAHPoolDb('/drawing.db');
  db.exec('PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL');

  const shapes = open(db).rectangleSet('shapes', { bounds: 'closed' });
  if (shapes.size === 0) {
    report('Making the shapes. This happens only once…');
    shapes.insertMany(sunflower());
  }
  return shapes;
}

/** Returns the topmost shape at a point. The index finds the few whose box holds it. */
export function shapeAt(shapes, x, y) {
  const holdsPoint = ({ id, x1, y1, x2, y2 }) =>
    !isRound(id) || Math.hypot((2 * x - x1 - x2) / (x2 - x1), (2 * y - y1 - y2) / (y2 - y1)) <= 1;
  return shapes.find(x, y, { where: holdsPoint }).sort((a, b) => b.id - a.id)[0];
}

/** Returns where a shape lies at first. The shapes are arranged as the seeds of a sunflower are. */
export function firstPlace(id) {
  const [distance, angle] = [SPACING * Math.sqrt(id), id * GOLDEN_ANGLE];
  return [distance * Math.cos(angle), distance * Math.sin(angle)];
}

function* sunflower() {
  for (let id = 0; id < COUNT; id++) {
    const [x, y] = firstPlace(id);
    const [across, down] = [9 + ((id * 7) % 10), 9 + ((id * 5) % 9)];
    yield { id, x1: x - across, y1: y - down, x2: x + across, y2: y + down };
  }
}
