/// <reference lib="esnext.disposable" preserve="true" />
export type { LazyUpdates } from './aggregate-tree/monoid/algebra.js';
export { MonoidTree, type MonoidTreeOptions } from './aggregate-tree/monoid/monoid-tree.js';
export {
  type AggregateNode,
  AggregateTree,
  type AggregateTreeOptions,
  type Bucket,
} from './aggregate-tree/numbers/aggregate-tree.js';
export type {
  Bounds,
  EntryChanges,
  EntryExtras,
  Group,
  Id,
  InsertManyOptions,
  NearestOptions,
  Neighbor,
  Query,
  SummaryOptions,
} from './entries/types.js';
export { type ErrorCode, SpanliteError } from './errors.js';
export { Matrix } from './matrix/matrix.js';
export type {
  CellType,
  CellValue,
  CellValues,
  MatrixBlock,
  MatrixOptions,
  MatrixPosition,
  MatrixSize,
  ValueType,
} from './matrix/types.js';
export type { Json } from './payload.js';
export type { Progress, ProgressOptions } from './progress.js';
export {
  type Rectangle,
  type RectangleEntry,
  RectangleSet,
  type RectangleSetOptions,
} from './rectangle-set/rectangle-set.js';
export {
  type Distance,
  type GapOptions,
  type Interval,
  type Key,
  type KeyType,
  type SegmentEntry,
  SegmentTree,
  type SegmentTreeOptions,
} from './segment-tree/segment-tree.js';
export {
  type DatabaseHandle,
  type IndexInfo,
  open,
  Store,
  type StoreOptions,
  type StoreStats,
  type VerifyResult,
} from './store.js';
