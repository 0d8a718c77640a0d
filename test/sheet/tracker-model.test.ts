import { expect, test } from 'vitest';
import { absAddress, type AbsRange, absRange, DirtyCellTracker } from 'spanlite/sheet';
import { Random } from '../support/random.js';
import { expectSound, tempPath, uncheckedStore } from '../support/stores.js';

const AXES = ['sheet', 'row', 'column'] as const;
const text = (range: AbsRange) => AXES.map((axis) => `${range.first[axis]}-${range.last[axis]}`).join();
const overlap = (a: AbsRange, b: AbsRange) =>
  AXES.every((axis) => a.first[axis] <= b.last[axis] && b.first[axis] <= a.last[axis]);

/** The tracker as two lists, searched from end to end. */
class Model {
  links = new Map<string, { listener: AbsRange; target: AbsRange }>();
  volatile = new Map<string, AbsRange>();

  /** Adds or removes, and gives whether anything changed. */
  link(listener: AbsRange, { first, last }: AbsRange, present: boolean) {
    const before = this.links.size;
    for (let sheet = first.sheet; sheet <= last.sheet; sheet++) {
      const target = { first: { ...first, sheet }, last: { ...last, sheet } };
      const key = `${text(listener)} ${text(target)}`;
      if (present) this.links.set(key, { listener, target });
      else this.links.delete(key);
    }
    return this.links.size !== before;
  }

  downstream(sources: AbsRange[]) {
    const found = new Map<string, AbsRange>();
    const queue = [...sources];
    for (const source of queue) {
      for (const { listener, target } of this.links.values()) {
        if (!overlap(source, target) || found.has(text(listener))) continue;
        found.set(text(listener), listener);
        queue.push(listener);
      }
    }
    return new Set(found.keys());
  }
}

/** Checks one query, and gives the number of pairs whose order it had to get right. */
function checkQuery(tracker: DirtyCellTracker, model: Model, modified: AbsRange[]) {
  const dirty = model.downstream([...modified, ...model.volatile.values()]);
  const expected = [...new Set([...dirty, ...model.volatile.keys()])].sort();
  const order = tracker.queryAndSortDirtyCells(modified);
  const keys = order.map(text);
  expect(keys.toSorted()).toEqual(expected);
  expect(tracker.queryDirtyCells(modified).map(text).sort()).toEqual(expected);

  const reached = order.map((range) => model.downstream([range]));
  const pairs = keys.flatMap((a, i) =>
    keys.flatMap((b, j) => (reached[i].has(b) && !reached[j].has(a) ? [[i, j]] : [])),
  );
  expect(pairs.filter(([precedent, dependant]) => precedent > dependant)).toEqual([]);
  return pairs.length;
}

test.each([
  { seed: 1, sheets: 1, side: 12, cacheBytes: 0 },
  { seed: 2, sheets: 3, side: 7, cacheBytes: 2 ** 20 },
  { seed: 3, sheets: 2, side: 5, cacheBytes: 2 ** 20 },
  { seed: 4, sheets: 40, side: 1, cacheBytes: 2 ** 20 },
])('agrees with a brute-force model: %o', ({ seed, sheets, side, cacheBytes }) => {
  const random = new Random(seed);
  const path = tempPath();
  const connect = () => {
    const store = uncheckedStore(path, { cacheBytes });
    return { store, tracker: new DirtyCellTracker(store, 'formulas') };
  };
  // Two connections take turns, so each must notice what the other wrote.
  const connections = [connect(), connect()];
  const model = new Model();
  let orderedPairs = 0;

  const someRange = (sheetSpan = 1) => {
    const first = absAddress(random.int(sheets), random.int(side), random.int(side));
    const extra = (most: number) => (random.chance(0.3) ? random.int(most) : 0);
    return absRange(
      first,
      absAddress(first.sheet + extra(sheetSpan), first.row + extra(3), first.column + extra(3)),
    );
  };
  const someLink = () => ({ listener: someRange(), target: someRange(3) });
  const knownLink = () => random.pick([...model.links.values(), someLink()]);

  function change(tracker: DirtyCellTracker) {
    const roll = random.int(20);
    if (roll < 9) {
      const { listener, target } = roll === 0 ? knownLink() : someLink();
      expect(tracker.add(listener, target)).toBe(model.link(listener, target, true));
    } else if (roll < 16) {
      const { listener, target } = knownLink();
      const wider = absRange(target.first, { ...target.last, sheet: target.last.sheet + random.int(2) });
      expect(tracker.remove(listener, wider)).toBe(model.link(listener, wider, false));
    } else if (roll === 16) {
      const links = [someLink(), knownLink(), someLink()];
      tracker.addMany(links);
      for (const { listener, target } of links) model.link(listener, target, true);
    } else if (roll === 17) {
      const range = someRange();
      expect(tracker.addVolatile(range)).toBe(!model.volatile.has(text(range)));
      model.volatile.set(text(range), range);
    } else {
      const range = random.pick([...model.volatile.values(), someRange()]);
      expect(tracker.removeVolatile(range)).toBe(model.volatile.delete(text(range)));
    }
  }

  function query(tracker: DirtyCellTracker) {
    expect(tracker.isEmpty).toBe(model.links.size === 0);
    orderedPairs += checkQuery(
      tracker,
      model,
      Array.from({ length: random.int(4) }, () => someRange(3)),
    );
  }

  for (let step = 0; step < 160; step++) {
    const which = random.int(2);
    if (random.chance(0.04)) {
      connections[which].store.close();
      connections[which] = connect();
    }
    const { store, tracker } = connections[which];
    if (random.chance(0.1)) {
      const saved = { links: new Map(model.links), volatile: new Map(model.volatile) };
      const undone = () => {
        for (let i = 0; i < 4; i++) change(tracker);
        query(tracker);
        throw new Error('changed my mind');
      };
      expect(() => store.transaction(undone)).toThrow('changed my mind');
      Object.assign(model, saved);
    } else {
      change(tracker);
    }
    query(tracker);
  }
  expect(orderedPairs).toBeGreaterThan(50);
  expectSound(connections[0].store);
});
