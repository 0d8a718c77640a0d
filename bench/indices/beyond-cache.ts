// Four million boxes with 24 MiB of cache on each side, which holds about a tenth of either tree.
import { Random } from '../../test/support/random.js';
import { boxAt } from './canvases.js';
import { type Comparison, assertSame, perStep } from './comparison.js';
import { discard, type Durable, rtree, spanlite } from './contenders.js';
import { rectangles } from './datasets.js';

const BOXES = 4e6;
/** The boxes lie in a square of this side, and their own sides average a half. */
const SIDE = 1000;
/** SQLite's page cache adds 8 MiB to ours. */
const OUR_CACHE_BYTES = 16 * 2 ** 20;
const PEER_CACHE_KIB = 24 * 1024;
const CHANGES = 20_000;
/** Enough to fill the patch log. Until then we put off writes that later transactions pay for. */
const UNTIMED_TRANSACTIONS = 3;

export function* beyondCache(): Generator<Comparison> {
  const data = rectangles('4M boxes, 24 MiB of cache', BOXES, 0);
  // Both load with their usual, larger caches.
  const [loader, peer] = [spanlite(data), rtree(data)];
  loader.load();
  loader.close();
  peer.load();
  peer.db.pragma(`cache_size = -${PEER_CACHE_KIB}`);
  const ours = spanlite(data, { cacheBytes: OUR_CACHE_BYTES }, loader.path);
  const box = new Float64Array(4);

  /** No place is searched twice, so a cache gains only by chance. */
  function searching(work: string, count: number, side: number): Comparison {
    const hits = [0, 0];
    const [oursRound, peerRound] = [ours, peer].map((contender, i) => {
      const random = new Random(count);
      const search = side > 0 ? contender.window : contender.point;
      const step = (): void => {
        box.set(boxAt(random.next() * (SIDE - side), random.next() * (SIDE - side), side, side));
        hits[i] += search(box, 0);
      };
      return () => perStep(count, step);
    });
    oursRound();
    peerRound();
    assertSame(work, hits[0], hits[1]);
    return { work: `${work}; ${data.name}`, rounds: 7, ours: oursRound, peer: peerRound };
  }
  const sideFor = (hits: number): number => SIDE * Math.sqrt(hits / BOXES) - 0.5;
  yield searching('A point', 10_000, 0);
  yield searching('130 ids', 2000, sideFor(130));
  yield searching('10,000 ids', 60, sideFor(10_000));

  function changing(name: string, untimed: number, change: Change): Comparison {
    const [oursRound, peerRound] = [ours, peer].map((contender) => {
      const random = new Random(name.length + untimed);
      let steps = 0;
      const step = (): void => {
        box.set(boxAt(random.next() * SIDE, random.next() * SIDE, random.next(), random.next()));
        change(contender, steps++, random);
      };
      const round = (): number => perStep(CHANGES, step, contender.transaction);
      for (let i = 0; i < untimed; i++) round();
      return round;
    });
    const work = `Transactions of 20,000 scattered ${name}; ${data.name}`;
    return { work, rounds: 4, summed: true, ours: oursRound, peer: peerRound };
  }
  yield changing('inserts', UNTIMED_TRANSACTIONS, (contender, step) =>
    contender.insert(box, 0, BOXES + step),
  );
  yield changing('updates', 0, (contender, _, random) => contender.update(box, 0, random.int(BOXES)));

  box.set([0, 0, SIDE / 4, SIDE / 4]);
  assertSame('After the same writes', ours.window(box, 0), peer.window(box, 0));
  discard(ours);
  discard(peer);
}

type Change = (contender: Durable, step: number, random: Random) => void;
