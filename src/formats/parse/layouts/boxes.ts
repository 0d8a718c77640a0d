import { invalid, show } from '../../../errors.js';
import { counted, option, say } from '../../advice.js';
import { wraps } from '../../wrap.js';
import { looksLikeDegrees, readDegrees } from '../keys/degrees.js';
import { nameOf, type Table } from '../tables/table.js';
import { type Cursor, decimalSum, endsNote, type Layout, reversed } from './layout.js';
import type { Choice } from './names.js';

/** Points, and boxes by their sides or by a place and a size. */
export function boxLayout(table: Table, { form, columns }: Choice, isGeographic: boolean): Layout {
  const names = columns.map((column) => nameOf(table, column));
  const [x, y, width, height] = names;
  const numbers = (cursor: Cursor): number[] =>
    columns.map((column, i) => {
      const text = cursor.text(column);
      if (text === '') throw invalid('The coordinate is blank. Fill it in.');
      if (looksLikeDegrees(text)) return readDegrees(text, i % 2);
      return cursor.keys.begin(text) as number;
    });
  if (form === 'point') {
    const read = (cursor: Cursor): number[] => {
      const [x, y] = numbers(cursor);
      return [x, y, x, y];
    };
    return { description: `points at x ${x}, y ${y}`, columns, read, notes: () => [] };
  }
  if (form !== 'box') {
    const share = form === 'centre' ? 0.5 : 0;
    return {
      description: `boxes with their ${form} at ${x}, ${y} and the size ${width}, ${height}`,
      columns,
      read(cursor) {
        const [x, y, ...size] = numbers(cursor);
        const bad = size.findIndex((side) => !(side >= 0 && side < Infinity));
        if (bad >= 0) throw invalid(`${show(cursor.text(columns[2 + bad]))} is not a size: a number from 0.`);
        return [-share, 1 - share].flatMap((part) => [
          decimalSum(x, part * size[0]),
          decimalSum(y, part * size[1]),
        ]);
      },
      notes: (keys) => [endsNote(keys), say`To read points instead, pass ${option('point', `${x},${y}`)}.`],
    };
  }
  let wrapped = 0;
  return {
    description: `boxes ${names.join(', ')}`,
    columns,
    read(cursor) {
      const box = numbers(cursor);
      const [x1, y1, x2, y2] = box;
      if (y1 > y2) throw reversed(cursor.text(columns[1]), cursor.text(columns[3]));
      if (x1 <= x2) return box;
      if (!wraps({ x1, y1, x2, y2 }, isGeographic))
        throw reversed(cursor.text(columns[0]), cursor.text(columns[2]));
      wrapped++;
      return box;
    },
    notes: (keys) => [
      endsNote(keys),
      wrapped > 0 &&
        `${counted(wrapped, 'box has', 'boxes have')} a west side greater than the east side, which means crossing 180°.`,
    ],
  };
}
