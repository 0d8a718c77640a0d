// The "delegated" files in which the Internet registries list the addresses and AS numbers that they have handed out.
import { counted, option, say } from '../../advice.js';
import { headLines, type TextInput } from '../text/text-input.js';
import { dataReader } from './csv.js';
import { givenKeys, type Row, rowStream, sampleValues, type Table, type Wanted } from './table.js';

const NAMES = ['registry', 'cc', 'type', 'start', 'value', 'date', 'status', 'opaque_id', 'extensions'];
const RECORD = /^[\w-]+\|(\w\w|\*)?\|(asn|ipv4|ipv6)\|[\da-f.:*]+\|\d+\|/i;
/** The version line and the summary lines. */
const HEADER = /^[\d.]+\||\|summary$/;

export function looksLikeDelegations(input: TextInput): boolean {
  const lines = headLines(input).filter((line) => !line.startsWith('#'));
  return (
    lines.slice(0, 2).some((line) => RECORD.test(line)) && (RECORD.test(lines[0]) || HEADER.test(lines[0]))
  );
}

/** Reads the blocks of addresses or, with number keys, the AS numbers. One index cannot hold both. */
export function delegationTable(input: TextInput, wanted: Wanted): Table {
  const wantsAsNumbers = wanted.key === 'number' || wanted.key === 'bigint';
  let others = 0;
  function* records(): Generator<Row> {
    for (let text; (text = input.nextLine()?.trim()) !== undefined;) {
      if (text === '' || text.startsWith('#') || HEADER.test(text)) continue;
      const cells = text.split('|');
      if (RECORD.test(text) && (cells[2] === 'asn') !== wantsAsNumbers) others++;
      else yield { line: input.line, length: text.length, cells };
    }
  }
  const rows = rowStream(records());
  const width = Math.max(7, rows.peek(1)[0]?.cells.length ?? 0);
  // If the options number the columns, they have no names, as with any file without a header.
  const isNamed = !givenKeys(wanted)?.every((column) => /^\d+$/.test(String(column)));
  const names = Array.from({ length: width }, (_, i) => (isNamed && NAMES[i]) || `column${i + 1}`);
  const table: Table = {
    file: input.file,
    title: 'a registry delegation file',
    names,
    isNamed,
    isExport: false,
    isDelegation: true,
    delimiter: '|',
    rows,
    values: sampleValues(rows, width, input.file),
    dataReader: (columns, mark) => dataReader(table, columns, mark),
    notes: () => [
      others > 0 &&
        (wantsAsNumbers
          ? `Skipped ${counted(others, 'block')} of addresses, because the keys are AS numbers.`
          : say`Skipped ${counted(others, 'row')} of AS numbers; ${option('key', 'number')} reads those instead.`),
    ],
  };
  return table;
}
