// Whatever a codec writes, it reads back. Random edits run on a store whose codecs check each node and patch.
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { z } from 'zod';
import { aggregateTreeKind } from '../../src/arrays/aggregate/kind.js';
import { matrixKind } from '../../src/arrays/matrix/kind.js';
import { monoidTreeKind } from '../../src/arrays/monoid/kind.js';
import { open, type Store } from '../../src/index.js';
import { rectangleSetKind, segmentTreeKind } from '../../src/spatial/kinds.js';
import type { CachedNode } from '../../src/storage/nodes/cache.js';
import { BODY_OFFSET, MAX_PATCH_BYTES, type NodeCodec } from '../../src/storage/nodes/codec.js';
import type { IndexKind } from '../../src/storage/stored-index.js';

afterEach(() => void vi.restoreAllMocks());

/** Makes the codecs of `kind` read back all that they write. Returns the lengths of what they wrote. */
function watch(kind: IndexKind) {
  const written = { nodes: [] as number[], patches: [] as number[] };
  const makeCodec = kind.codec.bind(kind);
  vi.spyOn(kind, 'codec').mockImplementation((settings): NodeCodec<CachedNode> => {
    const codec = makeCodec(settings);
    const stored = new Map<number, Uint8Array>();
    const encode = (node: CachedNode) => new Uint8Array(codec.encode(node));
    const expectSame = (node: CachedNode | undefined, bytes: Uint8Array) =>
      expect(node && Buffer.compare(encode(node).subarray(BODY_OFFSET), bytes.subarray(BODY_OFFSET))).toBe(0);
    const { patches } = codec;
    return {
      ...codec,
      encode(node) {
        const bytes = encode(node);
        for (const sparing of [false, true]) expectSame(codec.decode(bytes.slice(), sparing), bytes);
        stored.set(node.id, bytes.slice());
        written.nodes.push(bytes.length);
        return bytes;
      },
      patches: patches && {
        ...patches,
        take(node) {
          const patch = patches.take(node)?.slice();
          if (!patch) return undefined;
          const copy = codec.decode(stored.get(node.id)!)!;
          expect(patches.apply(copy, patch), `a patch of ${patch.length} bytes`).toBe(true);
          stored.set(node.id, encode(node));
          expectSame(copy, encode(node));
          written.patches.push(patch.length);
          return patch;
        },
      },
    };
  });
  return written;
}

function forAll<T>(arbitrary: fc.Arbitrary<T>, numRuns: number, use: (store: Store, value: T) => void) {
  const property = fc.property(arbitrary, (value) => {
    const store = open(':memory:');
    use(store, value);
    expect(store.verify().problems).toEqual([]);
    store.close();
  });
  fc.assert(property, { seed: 26, numRuns });
}

const text = fc.oneof(
  fc.string({ unit: 'binary', maxLength: 30, size: 'max' }),
  fc.constantFrom('', '\0', '\ufeffx', '\uffff', '東'.repeat(200), 'x'.repeat(3000)),
);
const id = fc.oneof(fc.integer(), fc.maxSafeInteger(), text);
const double = fc.double({ noNaN: true });

const ENTRY_INDICES = {
  rectangles: (store: Store) => {
    const index = store.rectangleSet('i', { bounds: 'closed' });
    return { index, insert: (x: number, id: string | number) => index.insert(x, -x, x, -x, id) };
  },
  numbers: (store: Store) => {
    const index = store.segmentTree('i', { bounds: 'closed' });
    return { index, insert: (x: number, id: string | number) => index.insert(x, x + 0.1, id) };
  },
  bigints: (store: Store) => {
    const index = store.segmentTree('i', { key: 'bigint' });
    const key = (x: number) => 2n ** 120n + BigInt(x);
    return { index, insert: (x: number, id: string | number) => index.insert(key(x), key(x + 1), id) };
  },
};

test.each(Object.entries(ENTRY_INDICES))('nodes and patches of %s read back', (name, openIndex) => {
  const written = watch((name === 'rectangles' ? rectangleSetKind : segmentTreeKind) as IndexKind);
  const batch = fc.array(fc.tuple(fc.nat(300), id, fc.nat(3)), { maxLength: 40, size: 'max' });
  forAll(fc.array(batch, { minLength: 12, maxLength: 16 }), 4, (store, batches) => {
    const { index, insert } = openIndex(store);
    const ids: (string | number)[] = [];
    for (const edits of batches) {
      store.transaction(() => {
        for (const [x, id, action] of edits) {
          if (action === 0 && ids.length > 0) index.remove(ids.splice(x % ids.length, 1)[0]);
          else if (insert(x, id)) ids.push(id);
        }
      });
    }
  });
  expect(Math.min(written.nodes.length, written.patches.length)).toBeGreaterThan(10);
});

test.each(Object.entries(ENTRY_INDICES))('the longest patches of %s read back', (name, openIndex) => {
  const written = watch((name === 'rectangles' ? rectangleSetKind : segmentTreeKind) as IndexKind);
  const store = open(':memory:');
  const { index, insert } = openIndex(store);
  for (let length = 630; length < 690; length++) {
    index.clear();
    insert(0, 0);
    store.transaction(() => insert(1, '東'.repeat(length)));
  }
  expect(Math.max(...written.patches)).toBeGreaterThan(MAX_PATCH_BYTES - 80);
  expect(Math.max(...written.patches)).toBeLessThanOrEqual(MAX_PATCH_BYTES);
});

test('nodes of aggregate trees read back', () => {
  const written = watch(aggregateTreeKind as IndexKind);
  const edit = fc.tuple(fc.nat(1e6), fc.nat(5000), double, fc.boolean());
  forAll(fc.array(edit, { minLength: 10 }), 5, (store, edits) => {
    const array = store.aggregateTree('i', { length: 2e6 });
    for (const [at, length, value, assigns] of edits) {
      if (assigns || !Number.isFinite(value)) array.assign(at, at + length, value);
      else array.add(at, at + length, value % 1e9);
    }
  });
  expect(written.nodes.length).toBeGreaterThan(50);
});

test('nodes of monoid trees read back', () => {
  const written = watch(monoidTreeKind as IndexKind);
  forAll(fc.array(fc.tuple(fc.nat(9999), text), { minLength: 10 }), 5, (store, edits) => {
    const merge = (a: string, b: string) => (a > b ? a : b);
    const array = store.monoidTree('i', { schema: z.string(), identity: '', merge, length: 10_000 });
    for (const [at, value] of edits) array.set(at, value);
  });
  expect(written.nodes.length).toBeGreaterThan(50);
});

test('nodes of matrices read back', () => {
  const written = watch(matrixKind as IndexKind);
  const values = fc.array(fc.oneof(text, double, fc.boolean(), fc.constant(null)), { size: 'medium' });
  forAll(fc.array(fc.tuple(fc.nat(1e5), fc.nat(9), values), { minLength: 10 }), 5, (store, edits) => {
    const matrix = store.matrix('i', { rows: 1e6, cols: 10 });
    for (const [row, col, cells] of edits) matrix.set(row, col, cells);
  });
  expect(written.nodes.length).toBeGreaterThan(50);
});
