/*
 * A node's digest is what queries read: the summary of each part (a slot with its pending update, or a run of
 * a leaf), and running totals from both ends. It is made at the first query and never stored.
 *
 * It is laid out in columns. One that begins at `column` begins at `column * node.parts` in the array.
 */
import { DIGEST_WIDTH, MAX, NEGATED_MIN, type NumberNode, RUN, SUMMARY_WIDTH, TOTAL } from './node.js';
import { summarizeSlot, summarizeValues } from './summary.js';
import { Total, TOTAL_WIDTH } from './total.js';

/** The total of a part and all before it. */
export const TOTAL_UP_TO = SUMMARY_WIDTH;
/** The total of a part and all after it. A difference of two totals would not do: it is spoilt by values outside. */
export const TOTAL_FROM = TOTAL_UP_TO + TOTAL_WIDTH;

const row = new Float64Array(SUMMARY_WIDTH);
const running = new Total();

export function digestOf(node: NumberNode): Float64Array {
  return (node.digest ??= makeDigest(node));
}

function makeDigest(node: NumberNode): Float64Array {
  const { parts, partSpan, size } = node;
  const digest = new Float64Array(DIGEST_WIDTH * parts);
  const sizeOf = (part: number): number => Math.min(partSpan, size - part * partSpan);
  const copyColumn = (column: number, width: number, part: number): void => {
    for (let i = 0; i < width; i++) digest[column * parts + width * part + i] = row[column + i];
  };

  running.reset();
  for (let part = 0; part < parts; part++) {
    if (node.level === 0) summarizeValues(node, part * RUN, part * RUN + sizeOf(part), row);
    else summarizeSlot(node, part, row);
    copyColumn(MAX, 2, part);
    copyColumn(NEGATED_MIN, 2, part);
    copyColumn(TOTAL, TOTAL_WIDTH, part);
    running.mergeStored(row, TOTAL, sizeOf(part)).store(digest, TOTAL_UP_TO * parts + TOTAL_WIDTH * part);
  }
  running.reset();
  for (let part = parts - 1; part >= 0; part--) {
    running.mergeStored(digest, TOTAL * parts + TOTAL_WIDTH * part, sizeOf(part));
    running.store(digest, TOTAL_FROM * parts + TOTAL_WIDTH * part);
  }
  return digest;
}
