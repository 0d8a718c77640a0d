// What an application does with 200,000 shapes that have payloads, beside an R*Tree with a data column.
import Database from 'better-sqlite3';
import { open } from 'spanlite';
import { Random } from '../../test/support/random.js';
import { microseconds, scratchPath } from '../measure.js';
import {
  bareRows,
  type Box,
  boxAt,
  type Canvas,
  ourCanvas,
  peerCanvas,
  someBox,
  someBoxes,
  windows,
} from './canvases.js';
import { assertSame, type Comparison, type Part, perStep } from './comparison.js';
import { flatbush, peerDatabase } from './contenders.js';

const SHAPES = 200_000;
/** A window of this side holds about 130 shapes. */
const WINDOW = 11;
const CHANGES = 5000;
const DRAGGED = 500;

/** Gives each side a round of its own, made by `start`, so that both make the same changes. */
function between(
  ours: Canvas,
  peer: Canvas,
  start: (canvas: Canvas) => () => number,
): Pick<Comparison, 'ours' | 'peer'> {
  return { ours: start(ours), peer: start(peer) };
}

function hitsOf(search: Canvas['ids'], queries: Box[]): number {
  let hits = 0;
  for (const box of queries) hits += search(box[0], box[1], box[2], box[3]).length;
  return hits;
}

/** `connect` opens the peer's database, and ours if it is shared. */
function* readingAndEditing(handle: string, shared: boolean, connect = peerDatabase): Generator<Comparison> {
  const shapes = someBoxes(SHAPES, 1);
  const [path, peerPath] = [scratchPath(), scratchPath()];
  const ours = ourCanvas(path, shapes, shared ? connect(path) : undefined);
  const peer = peerCanvas(peerPath, shapes, connect(peerPath));
  const middles = someBoxes(10_000, 1).map(([x1, y1, x2, y2]) => boxAt((x1 + x2) / 2, (y1 + y2) / 2, 0, 0));

  for (const [work, queries] of [
    ['A point, with payloads', middles],
    ['130 whole entries', windows(500, WINDOW)],
  ] as const) {
    assertSame(work, hitsOf(ours.find, queries), hitsOf(peer.find, queries));
    const round = (canvas: Canvas) => (): number =>
      microseconds(() => hitsOf(canvas.find, queries)) / queries.length;
    yield { work: `${work}; ${handle}`, rounds: 5, ...between(ours, peer, round) };
  }
  yield* editing(handle, shapes, ours, peer);
  const checks = windows(300, WINDOW);
  assertSame('After the same writes', hitsOf(ours.find, checks), hitsOf(peer.find, checks));
  ours.close();
  peer.close();
}

function* editing(handle: string, shapes: Box[], ours: Canvas, peer: Canvas): Generator<Comparison> {
  const dragged = (ours.ids(200, 200, 225, 225) as number[]).sort((a, b) => a - b).slice(0, DRAGGED);
  const drag = (canvas: Canvas): (() => number) => {
    let shift = 0;
    const frame = (): void => {
      shift += 0.25;
      for (const id of dragged) {
        const [x1, y1, x2, y2] = shapes[id];
        canvas.move(id, boxAt(x1 + shift, y1 + shift / 2, x2 - x1, y2 - y1));
      }
    };
    return () => perStep(10, () => canvas.transaction(frame)) / DRAGGED;
  };
  yield {
    work: `Dragging 500 shapes, a commit a frame; ${handle}`,
    rounds: 8,
    summed: true,
    ...between(ours, peer, drag),
  };

  const scattered = new Random(3).shuffle(shapes.map((_, id) => id));
  const changes: Record<string, (canvas: Canvas, step: number, box: Box) => void> = {
    updates: (canvas, step, box) => canvas.move(scattered[step], box),
    inserts: (canvas, step, box) => canvas.insert(SHAPES + step, box),
    removals: (canvas, step) => canvas.remove(scattered[SHAPES - 1 - step]),
  };
  for (const [name, change] of Object.entries(changes)) {
    const round = (canvas: Canvas): (() => number) => {
      const random = new Random(name.length + 10);
      let step = 0;
      return () => perStep(CHANGES, () => change(canvas, step++, someBox(random)), canvas.transaction);
    };
    yield {
      work: `5,000 scattered ${name} in a transaction; ${handle}`,
      rounds: 8,
      summed: true,
      ...between(ours, peer, round),
    };
  }
}

export const ownConnection: Part = () => readingAndEditing('own connection', false);
export const sharedHandle: Part = () => readingAndEditing('shared handle', true);

/** With SQLite's own page cache and checkpoint interval, as most applications leave them. */
export function untuned(shared: boolean): Iterable<Comparison> {
  const connect = (path: string): Database.Database =>
    new Database(path).exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = full');
  return readingAndEditing(`${shared ? 'shared' : 'own'}, default pragmas`, shared, connect);
}

export function* editingFloor(stamped: boolean): Generator<Comparison> {
  const shapes = someBoxes(SHAPES, 1);
  const [rows, peer] = [bareRows(scratchPath(), shapes, stamped), peerCanvas(scratchPath(), shapes)];
  yield* editing(stamped ? 'rows and stamps alone' : 'rows alone', shapes, rows, peer);
  rows.close();
  peer.close();
}

/** Only the reader is timed. */
export function* besideWriter(): Generator<Comparison> {
  const shapes = someBoxes(SHAPES, 1);
  const queries = windows(1000, WINDOW);
  const writers = [ourCanvas(scratchPath(), shapes), peerCanvas(scratchPath(), shapes)];
  const readers = [ourCanvas(writers[0].path, []), peerCanvas(writers[1].path, [])];
  const round = (reader: Canvas): (() => number) => {
    const writer = writers[readers.indexOf(reader)];
    const random = new Random(4);
    return () => {
      let time = 0;
      for (let first = 0; first < queries.length; first += 20) {
        writer.move(random.int(SHAPES), someBox(random));
        time += microseconds(() => hitsOf(reader.ids, queries.slice(first, first + 20)));
      }
      return time / queries.length;
    };
  };
  yield {
    work: '130 ids, while another connection commits after every 20',
    rounds: 7,
    ...between(readers[0], readers[1], round),
  };
  assertSame('Beside a writer', hitsOf(readers[0].ids, queries), hitsOf(readers[1].ids, queries));
  for (const canvas of [...readers, ...writers]) canvas.close();
}

export function* exclusive(): Generator<Comparison> {
  const shapes = someBoxes(SHAPES, 1);
  const path = scratchPath();
  ourCanvas(path, shapes).close();
  const store = open(path, { exclusive: true });
  const set = store.rectangleSet('shapes');
  const peer = flatbush({ boxes: Float64Array.from(shapes.flat()), count: SHAPES });
  const points = Float64Array.from(windows(50_000, 0).flat());
  const hits = [0, 0];
  yield {
    work: 'A point with `exclusive`',
    peerName: 'flatbush',
    rounds: 7,
    ours: () => perStep(50_000, (i) => (hits[0] += set.search(points[4 * i], points[4 * i + 1]).length)),
    peer: () => perStep(50_000, (i) => (hits[1] += peer.point(points, 4 * i))),
  };
  assertSame('With exclusive', hits[0], hits[1]);
  store.close();
}
