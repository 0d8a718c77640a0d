import * as z from 'zod/mini';
import type { IndexKind } from '../../storage/stored-index.js';
import type { Registry } from '../../storage/registry.js';
import { parse } from '../../util/validate.js';
import { type ArrayHead, ArrayTree } from '../tree/array-tree.js';
import { arrayKind, checkArray, openArray } from '../tree/kind.js';
import { checkNotNaN, NumberAlgebra, type NumberTree } from './algebra.js';
import { numberCodec, type NumberNode } from './node.js';

const numberSettings = z.lazy(() =>
  z.strictObject({
    length: z.int().check(z.nonnegative()),
    // JSON has no infinite numbers.
    fill: z.union([z.number(), z.enum(['Infinity', '-Infinity'])]),
  }),
);
type NumberSettings = z.infer<typeof numberSettings>;

const numberOptions = z.lazy(() =>
  z.partial(
    z.strictObject({ length: z.int().check(z.nonnegative()), fill: z.unknown(), create: z.boolean() }),
  ),
);

export const aggregateTreeKind: IndexKind<NumberSettings, ArrayHead, NumberNode> = {
  ...arrayKind,
  name: 'aggregateTree',
  settings: numberSettings,
  codec: () => numberCodec,
  check(index, audit) {
    const algebra = new NumberAlgebra(Number(index.settings.fill));
    checkArray(index.head, audit, algebra.radix, (node, slot, child) => algebra.agrees(node, slot, child));
  },
};

export function openNumbers(registry: Registry, name: string, options: unknown = {}): NumberTree {
  const given = parse(numberOptions, options, 'aggregateTree options');
  const fill = given.fill === undefined ? undefined : storedFill(checkNotNaN(given.fill, 'fill'));
  const initial = { length: given.length ?? 0, fill: fill ?? 0 };
  const index = openArray(
    registry,
    aggregateTreeKind,
    name,
    { length: given.length, fill },
    initial,
    given.create,
  );
  return new ArrayTree(index, new NumberAlgebra(Number(index.settings.fill)));
}

function storedFill(fill: number): NumberSettings['fill'] {
  if (Number.isFinite(fill)) return fill;
  return fill > 0 ? 'Infinity' : '-Infinity';
}
