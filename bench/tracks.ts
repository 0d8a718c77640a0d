// `npm run bench:tracks -- FOLDER`: GPS fixes in a box set, beside an R*Tree of three dimensions.
import { program } from 'commander';
import { open } from 'spanlite';
import { readCityPopulations } from '../test/real/readers.js';
import { Random } from '../test/support/random.js';
import { assertSame, perStep } from './indices/comparison.js';
import { peerDatabase } from './indices/contenders.js';
import {
  alternate,
  describeMachine,
  microseconds,
  printHeader,
  printRow,
  rounded,
  scratchPath,
} from './measure.js';

program
  .argument('<folder>', 'the folder of the real data sets')
  .option('--fixes <count>', 'how many fixes the year has', Number, 1e6)
  .option('--cities <count>', 'how many of the largest cities they lie around', Number, 1000)
  .option('--packed', 'keep our entries in the leaves alone')
  .option('--arriving', 'build both indices in time order, and not by a bulk load')
  .option('--peer-unit <seconds>', "the unit of the R*Tree's time axis, a power of two", Number, 2 ** 16)
  .parse();
const options = program.opts<
  Record<'fixes' | 'cities' | 'peerUnit', number> & Partial<Record<'packed' | 'arriving', true>>
>();

const START = Date.UTC(2026, 0, 1);
const [MINUTE, HOUR, WEEK, YEAR] = [60, 3600, 7 * 86_400, 365 * 86_400];
const BATCH = 1000;
const LATER_FIXES = 100 * BATCH;

/** Longitude, latitude, and seconds since the start of the year. All are exact in the R*Tree's float32. */
type Point = [x: number, y: number, seconds: number];

interface Contender {
  load(): void;
  /** Inserts one batch in a transaction. */
  append(first: number): void;
  search(min: Point, max: Point): number;
}

const random = new Random(1);
const cities = readCityPopulations(program.args[0])
  .sort((a, b) => b.population - a.population)
  .slice(0, options.cities);

/** A city is chosen by its population, and a fix lies about 5 km from its centre. */
function makeFixes(count: number): Point[] {
  const bell = (): number => (random.next() + random.next() + random.next() - 1.5) / 10;
  let people = 0;
  const totals = cities.map(({ population }) => (people += population));
  return Array.from({ length: count }, (_, i) => {
    const person = random.next() * people;
    let low = 0;
    for (let high = cities.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (totals[middle] <= person) low = middle + 1;
      else high = middle;
    }
    return [cities[low].x + bell(), cities[low].y + bell(), Math.floor((i * YEAR) / options.fixes)].map(
      Math.fround,
    ) as Point;
  });
}

const fixes = makeFixes(options.fixes + LATER_FIXES);

function spanlite(): Contender {
  const store = open(scratchPath());
  const set = store.boxSet('fixes', {
    axes: ['number', 'number', 'date'],
    bounds: 'closed',
    storage: options.packed ? 'packed' : 'rows',
  });
  const keys = ([x, y, seconds]: Point): [number, number, Date] => [x, y, new Date(START + 1000 * seconds)];
  function* entries(
    first: number,
    end: number,
  ): Generator<{ id: number } & Record<'min' | 'max', ReturnType<typeof keys>>> {
    for (let id = first; id < end; id++) {
      const point = keys(fixes[id]);
      yield { id, min: point, max: point };
    }
  }
  return {
    load: () => set.insertMany(entries(0, options.fixes)),
    append(first) {
      store.transaction(() => {
        for (const { id, min, max } of entries(first, first + BATCH)) set.insert(min, max, id);
      });
    },
    search: (min, max) => set.searchRange(keys(min), keys(max)).length,
  };
}

function rtree(): Contender {
  const db = peerDatabase(scratchPath());
  const unit = options.peerUnit;
  db.exec('CREATE VIRTUAL TABLE t USING rtree (id, x1, x2, y1, y2, t1, t2)');
  const add = db.prepare('INSERT INTO t VALUES (?, ?, ?, ?, ?, ?, ?)');
  const select = db
    .prepare('SELECT id FROM t WHERE x2 >= ? AND x1 <= ? AND y2 >= ? AND y1 <= ? AND t2 >= ? AND t1 <= ?')
    .pluck();
  const insert = db.transaction((first: number, end: number) => {
    for (let id = first; id < end; id++) {
      const [x, y, seconds] = fixes[id];
      add.run(id, x, x, y, y, seconds / unit, seconds / unit);
    }
  });
  return {
    load: () => insert(0, options.fixes),
    append: (first) => insert(first, first + BATCH),
    search: (min, max) => select.all(min[0], max[0], min[1], max[1], min[2] / unit, max[2] / unit).length,
  };
}

const [ours, peer] = [spanlite(), rtree()];

function report(work: string, times: Record<string, number>): void {
  printRow([
    work,
    rounded(times.ours),
    rounded(times.peer),
    rounded(Number((times.peer / times.ours).toPrecision(2))),
  ]);
}

/** The two sides take turns, so that a slow moment of the disk hits both. */
function compareArrivals(first: number, end: number): void {
  const times = { ours: 0, peer: 0 };
  for (let id = first; id < end; id += BATCH) {
    times.ours += microseconds(() => ours.append(id)) / (end - first);
    times.peer += microseconds(() => peer.append(id)) / (end - first);
  }
  report('Fixes arriving in time order, 1,000 to a transaction', times);
}

/** Each window has a random fix at its centre. */
function compareWindows(work: string, degrees: number, seconds: number): void {
  const windows = Array.from({ length: 100 }, () => {
    const [x, y, time] = fixes[random.int(options.fixes)];
    const corner = (side: number): Point => [x + side * degrees, y + side * degrees, time + side * seconds];
    return [corner(-0.5), corner(0.5)] as const;
  });
  const hitsOf = (side: Contender): number => windows.reduce((sum, each) => sum + side.search(...each), 0);
  const hits = hitsOf(ours);
  assertSame(work, hits, hitsOf(peer));
  const timed = (side: Contender) => () => perStep(windows.length, (i) => side.search(...windows[i]));
  report(
    `${work}; ${rounded(hits / windows.length)} ids`,
    alternate(5, { ours: timed(ours), peer: timed(peer) }),
  );
}

printHeader(describeMachine(), ['Work', 'Our µs', "R\\*Tree's µs", 'Ratio']);
if (options.arriving) compareArrivals(0, options.fixes);
else {
  const [ourTime, peerTime] = [ours, peer].map(({ load }) => microseconds(load) / options.fixes);
  report('Bulk load', { ours: ourTime, peer: peerTime });
}
compareWindows('A region for a week', 5, WEEK);
compareWindows('A town all year', 0.2, 2 * YEAR);
compareWindows('A street all year', 0.005, 2 * YEAR);
compareWindows('Everywhere for an hour', 720, HOUR);
compareWindows('Everywhere for a minute', 720, MINUTE);
if (!options.arriving) compareArrivals(options.fixes, fixes.length);
