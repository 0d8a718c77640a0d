import { mismatch } from '../../errors.js';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import type { Registry } from '../../storage/registry.js';
import type { IndexKind, Settings, StoredIndex } from '../../storage/stored-index.js';
import type { ArrayNode, Radix } from './array-node.js';
import { type ArrayHead, arrayHead, misplaced } from './array-tree.js';

/** `length` is the one that the array was created with. */
type ArraySettings = Settings & { length: number };

/** What the kinds of both trees have in common. */
export const arrayKind = {
  head: arrayHead,
  repairAdvice: () => 'Its nodes are its only copy: restore a backup, or build() it again.',
  size: (head: ArrayHead): number => head.length,
};

/** Opens or creates an array. `given` has the stored options that the caller named. A new array gets `initial`. */
export function openArray<S extends ArraySettings, N extends ArrayNode>(
  registry: Registry,
  kind: IndexKind<S, ArrayHead, N>,
  name: string,
  given: Partial<S>,
  initial: S,
  mayCreate: boolean | undefined,
): StoredIndex<S, ArrayHead, N> {
  const index = registry.open(kind, name, {
    given: { ...given, length: undefined },
    mayCreate,
    create: () => ({ settings: initial, head: { length: initial.length, root: 0, updated: false } }),
  });
  // The call that created the array must still work after the array has grown.
  if (given.length === undefined || given.length === index.settings.length) return index;
  const length = index.read(() => index.head.length);
  if (given.length === length) return index;
  throw mismatch(name, `has length ${length}, not ${given.length}. Omit the option to adopt it`);
}

/** Checks every node's place and every slot's summary. */
export function checkArray<N extends ArrayNode>(
  head: ArrayHead,
  audit: NodeAudit<N>,
  radix: Radix,
  agrees: (node: N, slot: number, child: N | undefined) => boolean,
): void {
  function visit(id: number, level: number, size: number): N | undefined {
    const node = audit.load(id);
    if (!node) return undefined;
    if (node.level !== level || node.size !== size) {
      audit.report(misplaced(id));
      return undefined;
    }
    for (const [slot, childId] of node.children.entries()) {
      if (audit.isFull) break;
      const child = childId === 0 ? undefined : visit(childId, level - 1, node.sizeOf(slot));
      if ((childId === 0 || child) && !agrees(node, slot, child)) {
        audit.report(`the summary in slot ${slot} of node ${id} does not match the values below it`);
      }
    }
    return node;
  }

  if (head.root !== 0) visit(head.root, radix.rootLevel(head.length), head.length);
}
