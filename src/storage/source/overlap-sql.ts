// `overlap: 'reject'` in plain SQL: B-trees on the table, and a test that a trigger runs on the new row.
import type { Mapping } from './mapping.js';
import { INFINITY } from './value-sql.js';

/** What follows the table's name in each CREATE INDEX. */
export function overlapIndices(mapping: Mapping): string[] {
  if (!mapping.spec.rejectsOverlap) return [];
  const byBegin = [...groupKey(mapping), mapping.order(0)].join(', ');
  const terms = mapping.axes === 1 ? [byBegin] : [byBegin, widthOf(mapping)];
  return terms.map((term) => `(${term})${mapping.where ? ` WHERE ${mapping.where}` : ''}`);
}

/** Whether the row that `checkedColumns` describes overlaps another of its group. */
export function overlapTest(mapping: Mapping, from: string): string {
  const { axes, spec, where = '1' } = mapping;
  const sides = Array.from({ length: axes }, (_, axis) => sideTests(mapping, axis));
  const others = [
    where,
    ...groupKey(mapping).map((group) => `${group} IS spanlite_group`),
    `${mapping.idKey} <> spanlite_id`,
    ...sides.flatMap((side) => side.startsInTime),
  ];
  const reachesUs = sides.map((side) => side.reachesUs).join(' AND ');
  const hasRoom =
    spec.closed || spec.allowPoints ? [] : sides.map((_, i) => `spanlite_key${i} < spanlite_key${axes + i}`);

  // The other intervals do not overlap each other, so only the last that starts in time can reach the new one.
  const onLine = `(SELECT ${reachesUs} FROM ${from} WHERE ${others.join(' AND ')} ORDER BY ${mapping.order(0)} DESC LIMIT 1)`;
  if (axes === 1) return [...hasRoom, onLine].join(' AND ');

  // A box that reaches the new one begins at most the greatest width before it. Doubling that covers any rounding.
  const widest = `SELECT ${widthOf(mapping)} FROM ${from} WHERE ${where} ORDER BY 1 DESC LIMIT 1`;
  const isNear = `${mapping.order(0)} >= coalesce(spanlite_key0 - 2 * (${widest}), -${INFINITY})`;
  return [
    ...hasRoom,
    `EXISTS (SELECT 1 FROM ${from} WHERE ${[...others, isNear, reachesUs].join(' AND ')})`,
  ].join(' AND ');
}

/** The two halves of the test whether another row overlaps the new one along an axis. */
function sideTests(mapping: Mapping, axis: number): { startsInTime: string[]; reachesUs: string } {
  const [begin, end] = [mapping.order(axis), mapping.order(mapping.axes + axis)];
  const [low, high] = [`spanlite_key${axis}`, `spanlite_key${mapping.axes + axis}`];
  if (mapping.spec.closed) return { startsInTime: [`${begin} <= ${high}`], reachesUs: `${end} >= ${low}` };
  // A row with an empty range is left out of the index.
  if (!mapping.spec.allowPoints)
    return { startsInTime: [`${begin} < ${high}`, `${begin} < ${end}`], reachesUs: `${end} > ${low}` };
  return {
    startsInTime: [`${begin} <= ${high}`, `(${low} = ${high} OR ${begin} < ${high})`],
    reachesUs: `(${end} > ${low} OR ${begin} = ${low})`,
  };
}

function groupKey(mapping: Mapping): string[] {
  const { group } = mapping.values();
  return group === undefined ? [] : [`${group} COLLATE BINARY`];
}

function widthOf(mapping: Mapping): string {
  return `${mapping.order(mapping.axes)} - ${mapping.order(0)}`;
}
