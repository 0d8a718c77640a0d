/// <reference lib="esnext.disposable" preserve="true" />
export type { LazyUpdates } from './arrays/monoid/algebra.js';
export { MonoidTree, type MonoidTreeOptions } from './arrays/monoid/monoid-tree.js';
export {
  type AggregateNode,
  AggregateTree,
  type AggregateTreeOptions,
  type Bucket,
} from './arrays/aggregate/aggregate-tree.js';
export type {
  Bounds,
  Entry,
  EntryChanges,
  EntryExtras,
  FindQuery,
  Group,
  Id,
  InsertManyOptions,
  JoinOptions,
  NearestOptions,
  Neighbor,
  Query,
  Requirements,
  SummaryOptions,
} from './spatial/types.js';
export type {
  BoxSource,
  IntervalSource,
  RectangleSource,
  Source,
  SourceColumn,
} from './spatial/source/types.js';
export type { Aggregate, BinOptions, Coordinates, Grid, Histogram } from './spatial/summary/types.js';
export type { Version } from './storage/tables/catalog.js';
export { type ErrorCode, SpanliteError } from './errors.js';
export { Matrix } from './arrays/matrix/matrix.js';
export type {
  CellType,
  CellValue,
  CellValues,
  MatrixBlock,
  MatrixOptions,
  MatrixPosition,
  MatrixSize,
  ValueType,
} from './arrays/matrix/types.js';
export type { Json } from './util/json.js';
export type { Progress, ProgressOptions } from './util/progress.js';
export type { OpenOptions, Schema } from './util/validate.js';
export {
  type Rectangle,
  type RectangleEntry,
  RectangleSet,
  type RectangleSetOptions,
} from './spatial/rectangle-set/rectangle-set.js';
export { BoxSet } from './spatial/box-set/box-set.js';
export type {
  Axes,
  AxisType,
  Box,
  BoxEntry,
  BoxNearestOptions,
  BoxSetOptions,
} from './spatial/box-set/types.js';
export type { MetricOption } from './spatial/rectangle-set/sphere-metric.js';
export { type MappedRange, RangeMap, type RangeMapOptions } from './spatial/segment-tree/range-map.js';
export { SegmentTree } from './spatial/segment-tree/segment-tree.js';
export type {
  CapacityOption,
  DepthOptions,
  DepthRun,
  Distance,
  GapOptions,
  Interval,
  Key,
  KeyInput,
  KeyType,
  MergeOptions,
  MergedSpan,
  NearestRangeOptions,
  PeakOptions,
  ScanOptions,
  SegmentEntry,
  SegmentTreeOptions,
} from './spatial/segment-tree/types.js';
export type {
  BunDatabaseHandle,
  DatabaseHandle,
  NodeDatabaseHandle,
  WasmDatabaseHandle,
} from './storage/sqlite/handles.js';
export {
  type IndexInfo,
  open,
  Store,
  type StoreOptions,
  type StoreStats,
  type VerifyResult,
} from './store.js';
