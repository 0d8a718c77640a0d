// The weights in the nodes, through every way in which a tree changes. These tests use the tree without an entry storage.
import { expect, onTestFinished, test } from 'vitest';
import * as z from 'zod/mini';
import { Packer } from '../../src/rtree/bulk/pack.js';
import { checkForest } from '../../src/rtree/check.js';
import { boxCodec } from '../../src/rtree/codec.js';
import { Forest, type ForestHead } from '../../src/rtree/forest.js';
import { insert } from '../../src/rtree/insert/insert.js';
import { findLeaf, moveWithinLeaf, remove } from '../../src/rtree/insert/remove.js';
import { NodeLayout } from '../../src/rtree/layout.js';
import type { BoxNode, Item } from '../../src/rtree/node.js';
import { PLANE } from '../../src/rtree/spaces.js';
import { NodeAudit } from '../../src/storage/nodes/audit.js';
import { openConnection } from '../../src/storage/platform.js';
import { Registry } from '../../src/storage/registry.js';
import { Session } from '../../src/storage/session.js';
import type { IndexKind } from '../../src/storage/stored-index.js';
import { ProgressMeter } from '../../src/util/progress.js';
import { Random } from '../support/random.js';

function weightedTree() {
  const layout = new NodeLayout(PLANE, { weighted: true });
  const kind: IndexKind<Record<string, never>, ForestHead, BoxNode> = {
    name: 'rectangleSet',
    settings: z.strictObject({}),
    head: z.strictObject({ roots: z.array(z.int()), leaves: z.int() }),
    codec: () => boxCodec(layout),
    size: (head) => head.leaves * layout.leafCapacity,
    check() {},
  };
  const settings = {
    readonly: false,
    exclusive: false,
    create: true,
    durability: 'normal',
    busyTimeoutMs: 0,
  } as const;
  const session = new Session(openConnection(':memory:', settings), 2 ** 18);
  onTestFinished(() => session.close());
  const create = () => ({ settings: {}, head: { roots: [], leaves: 0 } });
  const index = new Registry(session, true).open(kind, 'tree', { given: {}, create });
  const forest = new Forest(layout, index);
  /** Reads the stored nodes and patches, checks every inner slot, and returns each entry's weight. */
  const stored = () =>
    index.readLocked(() => {
      const audit = new NodeAudit(index.nodes);
      const weights = new Map<unknown, number>();
      checkForest(index.head, audit, (leaf) => {
        for (let slot = 0; slot < leaf.count; slot++) weights.set(leaf.idAt(slot), leaf.weightAt(slot));
      });
      return { problems: audit.problems, weights };
    });
  return { index, forest, stored };
}

function randomItem(random: Random, id: number): Item {
  const [x, y, side] = [random.next() * 1000, random.next() * 1000, random.chance(0.02) ? 900 : 1];
  const weight = random.chance(0.01) ? 1e300 : random.next() - 0.3;
  return {
    box: Float64Array.of(x, y, x + side, y + 1),
    group: random.int(2),
    id: id % 7 ? id : `#${id}`,
    weight,
  };
}

test('weights survive a spilled pack, inserts, moves and removals', () => {
  const random = new Random(31);
  const { index, forest, stored } = weightedTree();
  const items = Array.from({ length: 8000 }, (_, id) => randomItem(random, id));
  let nextId = items.length;
  const expectRight = () =>
    expect(stored()).toEqual({ problems: [], weights: new Map(items.map(({ id, weight }) => [id, weight])) });
  index.write(() => {
    const file = index.session.connection.spillFile();
    const packer = new Packer(forest, file, 2 ** 16);
    for (const item of items) packer.add(item);
    index.head = packer.build(new ProgressMeter({}, 'build'));
    file.close();
  });
  expectRight();

  for (const insertShare of [0.8, 0.4, 0, 0]) {
    for (let write = 0; write < 500; write++) {
      index.write(() => {
        for (let step = 0; step < 8; step++) {
          if (random.chance(insertShare)) {
            insert(forest, items[items.push(randomItem(random, nextId++)) - 1]);
            continue;
          }
          const at = random.int(items.length);
          const path = findLeaf(forest, items[at])!;
          if (step === 0)
            expect(moveWithinLeaf(forest, path, (items[at] = { ...items[at], weight: random.next() }))).toBe(
              true,
            );
          else remove(forest, path);
          if (step > 0) items.splice(at, 1);
        }
      });
    }
    expectRight();
  }
});

test('a sum is restored when a huge weight is removed, and a wrong sum is reported', () => {
  const random = new Random(1);
  const { index, forest, stored } = weightedTree();
  const root = () => index.nodes.get(index.head.roots[0]);
  const sum = () =>
    index.read(() =>
      Array.from({ length: root().count }, (_, slot) => root().sumAt(slot)).reduce((a, b) => a + b),
    );
  const point = (id: number, weight: number) => {
    const [x, y] = [random.next(), random.next()];
    return { box: Float64Array.of(x, y, x, y), group: 0, id, weight };
  };
  index.write(() => {
    for (let id = 0; id < 1000; id++) insert(forest, point(id, 3));
  });
  const huge = point(-1, 1e300);
  index.write(() => insert(forest, huge));
  expect(sum()).toBe(1e300);
  index.write(() => remove(forest, findLeaf(forest, huge)!));
  expect(sum()).toBe(3000);

  index.write(() => root().reweigh(0, root()));
  expect(stored().problems).toEqual([expect.stringContaining('is not the child')]);
});
