import * as z from 'zod/mini';
import type { NodeAudit } from '../../storage/nodes/audit.js';
import type { IndexKind } from '../../storage/stored-index.js';
import { matrixCodec } from './tree/codec.js';
import {
  ALL_TYPES,
  Branch,
  cellCount,
  type Child,
  descriptorOf,
  isSameChild,
  type MatrixHead,
  type MatrixNode,
  type MatrixSettings,
  MAX_MATRIX_LEVEL,
  misdescribed,
} from './tree/node.js';

const count = (): z.ZodMiniInt => z.int().check(z.nonnegative());
const settings = z.lazy(() => z.strictObject({ rows: count(), cols: count() }));
const head = z.lazy(() => {
  const root = z.strictObject({
    id: z.int32().check(z.positive()),
    level: count().check(z.lte(MAX_MATRIX_LEVEL)),
    start: count(),
    end: count(),
    types: count().check(z.gte(2), z.lte(ALL_TYPES)),
  });
  return z
    .strictObject({ rows: count(), cols: count(), root: z.nullable(root) })
    .check(
      z.refine((head) => Number.isSafeInteger(cellCount(head)) && (head.root?.end ?? 0) <= cellCount(head)),
    );
});

export const matrixKind: IndexKind<MatrixSettings, MatrixHead, MatrixNode> = {
  name: 'matrix',
  settings,
  head,
  repairAdvice: () => 'Its nodes are the only copy of its cells. Restore a backup, or clear() it.',
  codec: () => matrixCodec,
  size: cellCount,
  check({ head }, audit) {
    if (head.root) checkSubtree(head.root, audit);
  },
};

/**
 * The decoder has checked the order within each node. So if every parent describes its children correctly, the whole
 * tree is in order.
 */
function checkSubtree(child: Child, audit: NodeAudit<MatrixNode>): void {
  const node = audit.load(child.id);
  if (!node) return;
  if (!isSameChild(descriptorOf(node), child)) audit.report(misdescribed(child));
  if (!(node instanceof Branch) || node.level !== child.level) return;
  for (const each of node.children) checkSubtree(each, audit);
}
