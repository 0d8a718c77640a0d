// The work that the crash test interrupts. Each step is one transaction, and its effect follows from its number alone.

export const CELLS = 3000;

const isBulk = (step) => step % 8 === 3;
const isRebuild = (step) => step % 8 === 6;

/** The ids that a step adds. A bulk load is too large for the smallest sort memory, so it spills. */
export function idsOf(step) {
  return Array.from({ length: isBulk(step) ? 7000 : 20 }, (_, i) => step * 10_000 + i);
}

export function boxOf(id) {
  const [x1, y1] = [(id * 7919) % 1009, (id * 104_729) % 997];
  return { id, x1, y1, x2: x1 + 5, y2: y1 + 5, begin: x1, end: x1 + 5 };
}

/** The ids that are stored after a step. Each bulk load replaces all before it. */
export function idsAfter(last) {
  let first = last;
  while (first > 0 && !isBulk(first)) first--;
  return Array.from({ length: last - first + 1 }, (_, i) => idsOf(first + i)).flat();
}

export function openAll(store) {
  return {
    tree: store.segmentTree('tree'),
    set: store.rectangleSet('set'),
    series: store.aggregateTree('series', { length: CELLS }),
    grid: store.matrix('grid', { rows: CELLS, cols: 2 }),
  };
}

export function applyStep(store, step) {
  store.transaction(() => {
    const { tree, set, series, grid } = openAll(store);
    const boxes = idsOf(step).map(boxOf);
    for (const index of [tree, set]) {
      if (isBulk(step)) index.clear();
      if (isBulk(step) || step % 2 === 0) index.insertMany(boxes.values());
      if (isRebuild(step)) index.rebuild();
    }
    if (!isBulk(step) && step % 2 === 1) {
      for (const { id, x1, y1, x2, y2 } of boxes) {
        tree.insert(x1, x2, id);
        set.insert(x1, y1, x2, y2, id);
      }
    }
    series.add(0, CELLS, 1);
    series.set(step % CELLS, step + 1);
    grid.setColumn(1, new Array(CELLS).fill(step));
    if (isRebuild(step)) grid.transpose().transpose();
  });
}
