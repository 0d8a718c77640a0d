// The SQL that a load and a cache miss cannot do without, with none of the tree's own work.
import { Random } from '../../test/support/random.js';
import { microseconds, scratchPath } from '../measure.js';
import { type Comparison, perStep } from './comparison.js';
import { discard, peerDatabase, rtree, spanlite } from './contenders.js';
import type { Dataset } from './datasets.js';
import { makeQueries, runQueries } from './queries.js';

const BATCH_ROWS = 128;
const LEAF_ENTRIES = 92;
const LEAF_BYTES = 3856;
const QUERIES = 20_000;

/** Stores the rows, and a blank blob for each leaf, in one transaction and its checkpoint. */
export function* loadingFloor(data: Dataset): Generator<Comparison> {
  const { boxes, count } = data;
  const ours = (): number => {
    const path = scratchPath();
    spanlite(data, {}, path).close();
    const db = peerDatabase(path).exec('PRAGMA cache_size = -8192');
    const rows = db.prepare(
      `INSERT OR FAIL INTO spanlite_rectangles (index_id, id, x1, y1, x2, y2)
       VALUES ${Array(BATCH_ROWS).fill('(1, CAST(? AS INTEGER), ?, ?, ?, ?)').join()}`,
    );
    const node = db.prepare('INSERT INTO spanlite_nodes VALUES (?, ?)');
    const values = new Array<number | null>(5 * BATCH_ROWS).fill(null);
    const leaf = Buffer.alloc(LEAF_BYTES);
    const time = microseconds(
      db.transaction(() => {
        for (let first = 0; first + BATCH_ROWS <= count; first += BATCH_ROWS) {
          for (let id = first, at = 0; at < values.length; id++) {
            values[at++] = id;
            for (let k = 0; k < 4; k++) values[at++] = boxes[4 * id + k];
          }
          rows.run(...values);
        }
        for (let key = 0; key < count / LEAF_ENTRIES; key++) node.run(key, leaf);
      }),
    );
    db.close();
    return time / count;
  };
  const peer = (): number => {
    const contender = rtree(data);
    const time = microseconds(contender.load) / count;
    discard(contender);
    return time;
  };
  yield { work: `Bulk load, rows and blank nodes alone; ${data.name}`, rounds: 1, ours, peer };
}

/** Selects the blob of one leaf for each point. */
export function* smallCacheFloor(data: Dataset): Generator<Comparison> {
  const [ours, peer] = [spanlite(data), rtree(data)];
  ours.load();
  peer.load();
  const db = peerDatabase(ours.path).exec('PRAGMA cache_size = -10240');
  const keys = db.prepare<[], number>('SELECT key FROM spanlite_nodes').pluck().all();
  const select = db.prepare('SELECT bytes FROM spanlite_nodes WHERE key = ?').pluck();
  const random = new Random(1);
  const queries = makeQueries(data, QUERIES, 0, ours.count);
  yield {
    work: `A point with a 2 MiB cache, one leaf's blob alone; ${data.name}`,
    rounds: 5,
    ours: () => perStep(QUERIES, () => select.get(random.pick(keys))),
    peer: () => microseconds(() => runQueries(peer.point, queries)) / QUERIES,
  };
  db.close();
  discard(ours);
  discard(peer);
}
