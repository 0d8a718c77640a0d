import type { NodeAudit } from '../storage/nodes/audit.js';
import type { ForestHead } from './forest.js';
import { BoxNode, CHILD, INNER_REFS, runsFor, tagOf } from './node.js';

/** Checks that every summary in the trees is exactly what lies below it, and hands each leaf to `onLeaf`. */
export function checkForest(
  head: ForestHead,
  audit: NodeAudit<BoxNode>,
  onLeaf: (leaf: BoxNode) => void,
): void {
  let leaves = 0;

  function check(node: BoxNode): void {
    if (!hasExactRuns(node)) audit.report(`node ${node.id} has run boxes that disagree with its slots`);
    if (node.level === 0) {
      if (node.idList()?.some((id, slot) => tagOf(id) !== node.refs[slot])) {
        audit.report(`node ${node.id} has tags that disagree with its ids`);
      }
      leaves++;
      return onLeaf(node);
    }
    for (let slot = 0; slot < node.count && !audit.isFull; slot++) {
      const child = audit.load(node.ref(slot, CHILD));
      if (!child) continue;
      if (child.level !== node.level - 1 || !describes(node, slot, child)) {
        audit.report(`node ${child.id} is not the child that node ${node.id} describes`);
      }
      if (child.level < node.level) check(child);
    }
  }

  for (const id of head.roots) {
    const root = audit.load(id);
    if (root) check(root);
  }
  if (audit.problems.length === 0 && leaves !== head.leaves) {
    audit.report(`it has ${leaves} leaves, but records ${head.leaves}`);
  }
}

function hasExactRuns(node: BoxNode): boolean {
  const fresh = node.sibling(node.count);
  for (let slot = 0; slot < node.count; slot++) fresh.setBox(slot, node.boxes, node.boxAt(slot));
  return sameNumbers(fresh.boxes, 0, node.boxes, 0, runsFor(node.count) * node.space.stride);
}

function describes(parent: BoxNode, slot: number, child: BoxNode): boolean {
  const fresh = new BoxNode(parent.layout, parent.level, 0, 0, 1);
  fresh.pushChild(child);
  return (
    sameNumbers(fresh.boxes, fresh.boxAt(0), parent.boxes, parent.boxAt(slot), parent.space.stride) &&
    sameNumbers(fresh.refs, 0, parent.refs, slot * INNER_REFS, INNER_REFS) &&
    // A sum can be NaN, if weights of both signs overflow.
    Object.is(fresh.sumAt(0), parent.sumAt(slot)) &&
    fresh.sumErrorAt(0) === parent.sumErrorAt(slot) &&
    fresh.minAt(0) === parent.minAt(slot) &&
    fresh.maxAt(0) === parent.maxAt(slot)
  );
}

function sameNumbers(
  a: ArrayLike<number>,
  i: number,
  b: ArrayLike<number>,
  j: number,
  length: number,
): boolean {
  for (let k = 0; k < length; k++) if (a[i + k] !== b[j + k]) return false;
  return true;
}
