import { compareRecords, RecordFile, Records } from './records.js';
import type { TreeSpace } from '../spaces.js';

/** With more parts their buffers would outgrow memory, so a longer list takes a further pass. */
const MAX_PARTS = 128;

/** A cut through the order of the entries, at one entry of the sample. */
interface Fork {
  pivot: number;
  axis: number;
  /** Entries equal to the pivot go to each side in turn, so that even identical entries are divided. */
  turn: number;
  before: Fork | RecordFile;
  after: Fork | RecordFile;
}

/**
 * One pass of an external distribution sort (sample sort). Divides a list into parts that follow each other in packing order and
 * mostly fit `memoryBytes`, along cuts that are chosen from a sample.
 */
export function distribute(space: TreeSpace, list: RecordFile, memoryBytes: number): RecordFile[] {
  const sample = list.sample();
  const partitioner = space.partitioner(sample);
  const wanted = Math.min(MAX_PARTS, Math.ceil((1.4 * list.bytes) / memoryBytes), sample.count);
  const parts: RecordFile[] = [];
  partitioner.reset(sample);

  function plan(low: number, high: number, count: number): Fork | RecordFile {
    if (count === 1) {
      const bufferBytes = memoryBytes / (2 * MAX_PARTS);
      parts.push(new RecordFile(list.file, new Records(sample.layout, 0, bufferBytes), bufferBytes));
      return parts[parts.length - 1];
    }
    const countBefore = count >> 1;
    const middle = low + Math.floor(((high - low) * countBefore) / count);
    const group = partitioner.groupAt(middle);
    let first = middle;
    let end = middle;
    while (first > low && partitioner.groupAt(first - 1) === group) first--;
    while (end < high && partitioner.groupAt(end) === group) end++;
    if (count === wanted || end - first < high - low) partitioner.measure(first, end, count);
    const axis = partitioner.cut(first, end, middle);
    let pivot = partitioner.order[middle];
    for (let i = middle; i < end; i++) {
      if (compareRecords(sample, partitioner.order[i], sample, pivot, axis) < 0) pivot = partitioner.order[i];
    }
    return {
      pivot,
      axis,
      turn: 0,
      before: plan(low, middle, countBefore),
      after: plan(middle, high, count - countBefore),
    };
  }

  const root = plan(0, sample.count, wanted);
  for (const piece of list.pieces()) {
    const { refs } = piece;
    for (let i = 0; i < piece.count; i++) {
      let way = root;
      while (!(way instanceof RecordFile)) {
        const order =
          refs[2 * i + 1] - sample.refs[2 * way.pivot + 1] ||
          compareRecords(piece, i, sample, way.pivot, way.axis);
        way = order < 0 || (order === 0 && way.turn++ % 2 === 0) ? way.before : way.after;
      }
      way.pushFrom(piece, i);
    }
  }
  return parts;
}
