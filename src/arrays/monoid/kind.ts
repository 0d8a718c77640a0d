import * as z from 'zod/mini';
import { hasCode, invalid, mismatch, show } from '../../errors.js';
import type { IndexKind } from '../../storage/stored-index.js';
import type { Registry } from '../../storage/registry.js';
import { anySchema, applySchema, parse } from '../../util/validate.js';
import { type ArrayHead, ArrayTree } from '../tree/array-tree.js';
import { arrayKind, checkArray, openArray } from '../tree/kind.js';
import { lacksLazy, type Monoid, MonoidAlgebra, sameValue, type TextTree } from './algebra.js';
import { monoidCodec, type MonoidNode, monoidRadix } from './node.js';
import { decodeValue, encodeValue } from './value-text.js';

/** What a handle on a monoid tree is made from. */
export interface OpenedMonoid {
  tree: TextTree;
  algebra: MonoidAlgebra;
}

/** `identity` and `fill` are the text of `value-text.ts`. */
const monoidSettings = z.lazy(() =>
  z.strictObject({
    length: z.int().check(z.nonnegative()),
    identity: z.string(),
    fill: z.string(),
  }),
);

const anyFunction = z.custom((value) => typeof value === 'function', 'expected a function');
const monoidOptions = z.lazy(() =>
  z.strictObject({
    schema: anySchema,
    identity: z.optional(z.unknown()),
    merge: anyFunction,
    lazy: z.optional(z.strictObject({ schema: anySchema, apply: anyFunction, compose: anyFunction })),
    length: z.optional(z.int().check(z.nonnegative())),
    fill: z.optional(z.unknown()),
    create: z.optional(z.boolean()),
  }),
);

/** For `verify`: the functions that each index was last opened with. */
const lastOpened = new WeakMap<object, MonoidAlgebra>();

export const monoidTreeKind: IndexKind<z.infer<typeof monoidSettings>, ArrayHead, MonoidNode> = {
  ...arrayKind,
  name: 'monoidTree',
  settings: monoidSettings,
  codec: () => monoidCodec,
  check(index, audit) {
    const known = lastOpened.get(index);
    const algebra = index.head.updated && !known?.monoid.lazy ? undefined : known;
    checkArray(index.head, audit, monoidRadix, (node, slot, child) => {
      const leafTexts = child?.level === 0 ? child.texts : [];
      try {
        for (const text of [node.texts[slot], node.updates[slot], ...leafTexts]) if (text) decodeValue(text);
        return algebra?.agrees(node, slot, child) ?? true;
      } catch (error) {
        const why = hasCode(error, 'CORRUPT')
          ? 'holds a malformed value'
          : `makes merge or apply throw ${show(String(error))}`;
        audit.report(`slot ${slot} of node ${node.id}, or its child, ${why}`);
        return true;
      }
    });
  },
};

export function openMonoid(registry: Registry, name: string, options: unknown): OpenedMonoid {
  const given = parse(monoidOptions, options, 'monoidTree options');
  if (!('identity' in (options as object))) {
    throw invalid('monoidTree() needs an identity: the value that merge leaves any other unchanged with.');
  }
  // The identity is not checked, because the schema need not allow it. For example, z.number() refuses Infinity.
  const identity = encodeValue(given.identity);
  const fillsWithIdentity = given.fill === undefined || Object.is(given.fill, given.identity);
  const fill = fillsWithIdentity ? identity : encodeValue(applySchema(given.schema, given.fill, 'fill'));

  const initial = { length: given.length ?? 0, identity, fill };
  const index = openArray(registry, monoidTreeKind, name, { length: given.length }, initial, given.create);
  const stored = index.settings;
  if (!sameValue(identity, stored.identity)) {
    throw mismatch(
      name,
      `has the identity ${show(stored.identity)}, not ${show(identity)}. Open it with its own monoid`,
    );
  }
  if (given.fill !== undefined && !sameValue(fill, stored.fill)) {
    throw mismatch(name, `has fill ${show(stored.fill)}, not ${show(fill)}. Omit the option to adopt it`);
  }
  if (!given.lazy && index.read(() => index.intactHead?.updated)) throw lacksLazy(name);

  const algebra = new MonoidAlgebra(given as Monoid, name, stored.identity, stored.fill);
  lastOpened.set(index, algebra);
  return { tree: new ArrayTree(index, algebra), algebra };
}
