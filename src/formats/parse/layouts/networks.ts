import { invalid, show } from '../../../errors.js';
import { option, say } from '../../advice.js';
import { prefixOfMask, readBlock } from '../keys/addresses.js';
import { readInteger } from '../keys/numbers.js';
import { holds, nameOf, SAMPLE_ROWS, simplify, type Table } from '../tables/table.js';
import type { Layout } from './layout.js';

const MASK_NAME = /mask|prefix|cidr|bits|wildcard|slash|^(plen|pfxlen|subnet)$/;
const COUNT_NAME = /count|size|hosts|addresses|^num/;
const PREFIX_LENGTH = /^\/?\d{1,3}$/;

export function holdsAddresses(table: Table, column: number): boolean {
  return holds(table, column, readBlock) && !holdsMasks(table, column);
}

export function holdsMasks(table: Table, column: number): boolean {
  const name = simplify(table.names[column]);
  if (name.includes('wildcard'))
    return holds(table, column, (text) => prefixOfMask(text, true) !== undefined);
  const isNamed = MASK_NAME.test(name) && !name.includes('max');
  // That is also the end of a range that runs to the last address.
  if (!isNamed && table.values[column].every((text) => text === '255.255.255.255')) return false;
  return holds(table, column, (text) =>
    PREFIX_LENGTH.test(text)
      ? isNamed || text[0] === '/'
      : (isNamed || text.startsWith('255.')) && prefixOfMask(text) !== undefined,
  );
}

/** Finds the column with the size of the networks whose bare addresses are in `column`. */
export function sizeBeside(table: Table, column: number): number | undefined {
  if (holds(table, column, (text) => /[/*-]/.test(text))) return undefined;
  const others = [...table.names.keys()].filter((other) => other !== column);
  const masks = others.filter((other) => holdsMasks(table, other));
  const next = column + 1;
  const isNetwork = /network|subnet|prefix|start|first/.test(simplify(table.names[column]));
  const nextName = simplify(table.names[next] ?? '');
  const isSize =
    next < table.names.length &&
    (table.isNamed
      ? isNetwork && (COUNT_NAME.test(nextName) || /^(len|length|value)$/.test(nextName))
      : arePrefixes(table, column, next) && table.values[next].some((text) => text !== '32')) &&
    holds(table, next, (text) => /^\d+$/.test(text));
  return masks.find((mask) => mask > column) ?? masks[0] ?? (isSize ? next : undefined);
}

/** Reads a block from the first of the columns that has one. Cloud providers use a column for each IP version. */
export function blockLayout(table: Table, columns: number[]): Layout {
  return {
    description: columns.map((column) => nameOf(table, column)).join(' or '),
    columns,
    read(cursor) {
      const text = cursor.text(columns.find((column) => cursor.text(column) !== '') ?? columns[0]);
      return [cursor.keys.begin(text), cursor.keys.end(text)];
    },
    notes: () => [],
  };
}

/** An address with a mask, a prefix length or a count. */
export function networkLayout(table: Table, [from, column]: number[]): Layout {
  const name = simplify(table.names[column]);
  const isMask =
    !table.isDelegation &&
    (holdsMasks(table, column) || (!/count|hosts|addresses/.test(name) && arePrefixes(table, from, column)));
  const [address, size] = [from, column].map((each) => nameOf(table, each));
  return {
    description: `networks at ${address} with the ${isMask ? 'mask or prefix length' : 'count of addresses'} in ${size}`,
    columns: [from, column],
    keyCells: { columns: [from] },
    implies: { key: 'ip', refusesIntegers: true },
    read(cursor) {
      const { keys } = cursor;
      const start = cursor.text(from);
      const begin = keys.begin(start) as bigint;
      const text = cursor.text(column);
      if (text === '' || start.includes('/')) return [begin, keys.end(start)];
      // The registries' lists have a count for IPv4 and a prefix length for IPv6 in one column.
      if (isMask || (start.includes(':') && !COUNT_NAME.test(name) && Number(text) <= 128)) {
        const block = `${start}/${prefixOfMask(text, name.includes('wildcard')) ?? text.replace(/^\//, '')}`;
        if (!readBlock(block))
          throw invalid(`${show(text)} is not a mask or a prefix length for ${show(start)}.`);
        return [keys.begin(block), keys.end(block)];
      }
      const end = begin + readInteger(text, keys.spelling.decimal ?? 'point') - 1n;
      const highest = keys.end(start.includes(':') ? '::/0' : '0.0.0.0/0') as bigint;
      if (end < begin || end > highest)
        throw invalid(`${show(text)} is not a count of addresses from ${show(start)}.`);
      return [begin, end];
    },
    notes() {
      const given = table.isNamed ? address : String(from + 1);
      return [say`To read single addresses instead, pass ${option('begin', given)} ${option('end', given)}.`];
    },
  };
}

/** Whether each number is a prefix length at which the address beside it starts a network. */
function arePrefixes(table: Table, from: number, column: number): boolean {
  const rows = table.rows
    .peek(SAMPLE_ROWS)
    .filter(({ cells }) => readBlock(cells[from] ?? '') && cells[column]);
  return (
    rows.length > 0 &&
    rows.every(
      ({ cells }) => readBlock(`${cells[from]}/${cells[column]}`)?.first === readBlock(cells[from])?.first,
    )
  );
}
