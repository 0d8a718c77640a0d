// The data of the test, which Node and the worker both compute.

/** The ids are out of order, so that a load must sort them. */
export function* shapes(count) {
  for (let i = 0; i < count; i++) {
    const id = (i * 7919) % count;
    const [x1, y1] = [(id * 37) % 1000, (id * 101) % 997];
    yield { id, x1, y1, x2: x1 + 1 + (id % 5), y2: y1 + 1.5, data: { name: `shape ${id} é` } };
  }
}
