// A matrix is a B+ tree over its cells in column-major order. Leaves are run-length encoded, and omit empty cells.
import { CachedNode } from '../../../storage/nodes/cache.js';
import { PAGE_NODE_BYTES } from '../../../storage/nodes/codec.js';
import type { StoredIndex } from '../../../storage/stored-index.js';
import type { CellType } from '../types.js';
import { CELL_TYPES, type Run } from './run.js';

export const MATRIX_HEADER_BYTES = 24;
export const CHILD_BYTES = 21;
/** The bytes that a node may hold. A large leaf, or a leaf with one long string, holds more. */
export const CAPACITY = PAGE_NODE_BYTES - MATRIX_HEADER_BYTES;
/**
 * A large leaf has one long list of numbers. It takes seven more SQLite pages, of 4,092 bytes each. A scan reads such
 * a row more than twice as fast as eight small ones.
 */
export const LARGE_CAPACITY = CAPACITY + 7 * 4092;
/** This is far above any real tree. It bounds the recursion in a forged one. */
export const MAX_MATRIX_LEVEL = 15;
export const ALL_TYPES = 2 ** CELL_TYPES.length - 1;

/** Estimates of what V8 spends on a run or a child, on an array, and on a string with its place in an array. */
const OBJECT_MEMORY = 112;
const ARRAY_MEMORY = 192;
const STRING_MEMORY = 40;

/** What a parent, or the head, knows of a node. */
export interface Child {
  readonly id: number;
  /** 0 is a leaf. */
  readonly level: number;
  /** The first cell that is not empty, and the cell after the last. */
  readonly start: number;
  readonly end: number;
  /** The `typeBit` of each type that occurs from `start` up to `end`, the empty type included. */
  readonly types: number;
}

export function typeBit(type: CellType): number {
  return 1 << CELL_TYPES.indexOf(type);
}

abstract class TreeNode extends CachedNode {
  /** The description that the node was last found to match. */
  describedBy: Child | undefined = undefined;
}

/** Sorted runs, none of them empty. An edit replaces the leaf, unless it only overwrites one listed value. */
export class Leaf extends TreeNode {
  readonly level = 0;
  readonly bytes: number;

  constructor(readonly runs: readonly Run[]) {
    super();
    this.bytes = bytesOf(runs);
  }

  /** Overwrites one of the listed `values` of a run of this leaf. */
  overwrite(values: NonNullable<Run['values']>, position: number, value: Run['value']): void {
    values[position] = value;
    this.reportChange();
  }

  byteSize(): number {
    let memory = 0;
    for (const { type, values, bytes } of this.runs) {
      const count = values?.length ?? 1;
      memory += OBJECT_MEMORY + (values ? ARRAY_MEMORY : 0);
      memory +=
        type === 'string' ? count * STRING_MEMORY + 2 * bytes : type === 'boolean' ? count * 8 : bytes;
    }
    return memory;
  }
}

/** Sorted children, all of one level. An edit replaces the branch. */
export class Branch extends TreeNode {
  readonly level: number;
  readonly bytes: number;

  constructor(readonly children: readonly Child[]) {
    super();
    this.level = children[0].level + 1;
    this.bytes = children.length * CHILD_BYTES;
  }

  byteSize(): number {
    return this.children.length * OBJECT_MEMORY;
  }
}

export type MatrixNode = Leaf | Branch;

/** The size that the matrix was created with. */
export type MatrixSettings = { rows: number; cols: number };

export interface MatrixHead {
  rows: number;
  cols: number;
  /** Null while every cell is empty. */
  root: Child | null;
}

export type StoredMatrix = StoredIndex<MatrixSettings, MatrixHead, MatrixNode>;

export function cellCount({ rows, cols }: MatrixSettings): number {
  return rows * cols;
}

export function bytesOf(runs: readonly Run[]): number {
  return runs.reduce((sum, run) => sum + run.bytes, 0);
}

export function descriptorOf(node: MatrixNode): Child {
  const parts = node instanceof Leaf ? node.runs : node.children;
  const { start } = parts[0];
  let end = start;
  let types = 0;
  for (const part of parts) {
    types |= 'types' in part ? part.types : typeBit(part.type);
    if (part.start > end) types |= typeBit('empty');
    end = part.end;
  }
  return { id: node.id, level: node.level, start, end, types };
}

export function isSameChild(a: Child, b: Child): boolean {
  return (
    a.id === b.id && a.level === b.level && a.start === b.start && a.end === b.end && a.types === b.types
  );
}

export function misdescribed({ id }: Child): string {
  return `node ${id} does not hold the cells that its parent says`;
}
