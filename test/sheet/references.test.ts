// What the ixion traces cover is in test/conformance.
import { describe, expect, test } from 'vitest';
import {
  absAddress,
  absRange,
  address,
  columnUnset,
  getColumnName,
  parseReference,
  printReference,
  range,
  type ReferenceOptions,
  rowUnset,
  setAllColumns,
  setAllRows,
  type Syntax,
  type TableArea,
  toAbs,
} from 'spanlite/sheet';
import { Random } from '../support/random.js';
import { expectError } from '../support/stores.js';

const SYNTAXES: Syntax[] = ['excelA1', 'excelR1C1', 'calcA1', 'odff', 'odfCra'];
const sheets = ['Sheet1', 'Data', 'Out', 'v1.2', "Bob's", 'a:b!c', '$[x]', "'", 'A1', '表 😀', '__proto__'];
const B2 = absAddress(0, 1, 1);

function parse(text: string, syntax: Syntax = 'excelA1', options?: ReferenceOptions) {
  return parseReference(text, { syntax, sheets, origin: B2, ...options });
}

function print(value: Parameters<typeof printReference>[0], syntax: Syntax, options?: ReferenceOptions) {
  return printReference(value, { syntax, sheets, origin: B2, ...options });
}

function located(text: string, syntax?: Syntax) {
  const found = parse(text, syntax);
  if (found.kind === 'cell') return found.address;
  if (found.kind === 'range') return found.range;
  throw new Error(`${text} is of kind ${found.kind}`);
}

describe('where ixion has a defect', () => {
  test('$1:$3 has absolute rows', () => {
    const row = (n: number) => address(0, n, columnUnset, true, true, false);
    expect(located('$1:$3')).toEqual(range(row(0), row(2)));
    expect(located('[.$1:.$3]', 'odff')).toEqual(range(row(0), row(2)));
  });

  test('a lone row number is no cell', () => {
    expect([parse('1'), parse('$1', 'calcA1'), parse('[.1]', 'odff')].map(({ kind }) => kind)).toEqual([
      'name',
      'name',
      'name',
    ]);
  });

  test.each<[Syntax, string, string]>([
    ['excelA1', 'A1:XFE1', 'invalid'],
    ['excelA1', 'A1:A1048577', 'invalid'],
    ['excelR1C1', 'R1C1:R[1048576]C1', 'invalid'],
    ['calcA1', 'Data.A1:Nope.B2', 'invalid'],
    ['odfCra', '.A1:Nope.B2', 'invalid'],
    ['odff', '[Nope.A1]', 'invalid'],
    ['odff', '[.A1:Nope.B2]', 'invalid'],
    ['odff', '[.A1:.XFE1]', 'invalid'],
    ['odff', '[.XFE1]', 'name'],
    ['odff', '[.A1048577]', 'name'],
  ])('in %s, %s is checked against the workbook', (syntax, text, kind) => {
    expect(parse(text, syntax).kind).toBe(kind);
  });

  test('odff prints whole rows and columns', () => {
    expect(print(located('$A:$C'), 'odff')).toBe('[.$A:.$C]');
    expect(print(located('1:3'), 'odff')).toBe('[.1:.3]');
  });

  test('a sheet name with a dot is quoted', () => {
    expect(print(absAddress(3, 0, 0), 'calcA1')).toBe("$'v1.2'.$A$1");
  });

  test('a Calc range may name its second sheet only', () => {
    expect(toAbs(located('A1:Data.B2', 'calcA1') as never, B2)).toEqual(
      absRange(absAddress(), absAddress(1, 1, 1)),
    );
  });

  test('RC, R and C are the cell, row and column of the formula', () => {
    const here = (row: number, column: number) => address(0, row, column, true, false, false);
    const expected = { RC: here(0, 0), R: here(0, columnUnset), C: here(rowUnset, 0) };
    for (const [text, cell] of Object.entries(expected)) {
      expect(located(text, 'excelR1C1')).toEqual(cell);
      expect(print(cell, 'excelR1C1')).toBe(text);
    }
    expect(located('R[-0]C[+0]', 'excelR1C1')).toEqual(expected.RC);
  });
});

test('writes one meaning in all five syntaxes', () => {
  const rows = [
    ['C1', 'R[-1]C[1]', 'C1', '[.C1]', '.C1'],
    ['B$5', 'R5C', 'B$5', '[.B$5]', '.B$5'],
    ['Data!C2', 'Data!RC[1]', '$Data.C2', '[$Data.C2]', '$Data.C2'],
    ['$A$1:$B$3', 'R1C1:R3C2', '$A$1:$B$3', '[.$A$1:.$B$3]', '.$A$1:.$B$3'],
    ['$A:$C', 'C1:C3', '$A:$C', '[.$A:.$C]', '.$A:.$C'],
    ['1:3', 'R[-1]:R[1]', '1:3', '[.1:.3]', '.1:.3'],
    ['Data:Out!B2:C3', 'Data:Out!RC:R[1]C[1]', '$Data.B2:$Out.C3', '[$Data.B2:$Out.C3]', '$Data.B2:$Out.C3'],
  ];
  for (const row of rows) {
    SYNTAXES.forEach((from, i) =>
      expect(SYNTAXES.map((to) => print(located(row[i], from), to))).toEqual(row),
    );
  }
});

test('one Excel cell on several sheets is a range', () => {
  expect(located('Data:Out!$A$1')).toEqual(range(address(1), address(2)));
  expect(parse('Data:Nope!A1')).toEqual({ kind: 'invalid', reason: 'There is no sheet "Nope".' });
  expectError(() => print(range(address(1), address(5)), 'excelA1'), 'INVALID_INPUT', /colons/);
});

test('function names win over cells, in any case', () => {
  for (const syntax of SYNTAXES) expect(parse('log10', syntax)).toEqual({ kind: 'function', name: 'LOG10' });
  expect(['SUM', 'LOG11', '$LOG10', 'LOG10:LOG10', 'constructor'].map((text) => parse(text).kind)).toEqual([
    'function',
    'cell',
    'cell',
    'range',
    'name',
  ]);
  const functions = ['xLookup'];
  expect(parse('LOG10', 'excelA1', { functions }).kind).toBe('cell');
  expect(parse('xlookup', 'excelA1', { functions })).toEqual({ kind: 'function', name: 'XLOOKUP' });
});

test('tells broken references from names', () => {
  const kinds = (texts: string[], syntax?: Syntax) => new Set(texts.map((text) => parse(text, syntax).kind));
  expect(kinds(['A1:B2:C3', 'A1::', '!A1', 'C1:Data!B2', 'A1:$'])).toEqual(new Set(['invalid']));
  expect(kinds(['[', '[.A1]x', '[.A1:B2]', '[.A1:.B2:.C3]'], 'odff')).toEqual(new Set(['invalid']));
  expect(kinds(['$', 'A$', '$$A1', ' A1', 'A1\n', ':A1', "'Data!A1", 'Data!Tax'])).toEqual(new Set(['name']));
  expect(kinds(['T[Qty', 'T[[a],[b]]', 'T[[a]:[b]:[c]]', 'T[[a],]', 'T[[a]:[#All]]'])).toEqual(
    new Set(['name']),
  );
  expect(kinds([`[${'a'.repeat(2e7)}]`, "'".repeat(2e7)])).toEqual(new Set(['invalid']));
  expect(parse('A1', 'odfCra').kind).toBe('cell');
  expect(parse('Sales[Qty]', 'calcA1')).toEqual({ kind: 'name', name: 'Sales[Qty]' });
});

test('keeps to the size of the sheet', () => {
  const size = { rows: 10, cols: 3 };
  expect(['C10', 'D1', 'A11'].map((text) => parse(text, 'excelA1', { size }).kind)).toEqual([
    'cell',
    'name',
    'name',
  ]);
  expect(print(setAllRows(setAllColumns(range())), 'excelA1', { size })).toBe('$1:$10');
  expectError(() => print(address(0, 10), 'excelR1C1', { size }), 'OUT_OF_RANGE', /row 10/);
  expectError(() => print(address(0, 0, -2, true, true, false), 'excelA1'), 'OUT_OF_RANGE', /column -1/);
  expectError(() => print(address(99), 'odff'), 'OUT_OF_RANGE', /Sheet 99/);
});

test('a column on its own prints as a range in A1', () => {
  expect(print(located('C2', 'excelR1C1'), 'excelA1')).toBe('$B:$B');
});

test('reads tables as Excel writes them', () => {
  const table = (text: string) => (parse(text) as { table?: unknown }).table;
  expect(table('Sales[[#headers], [Qty]]')).toEqual({
    name: 'Sales',
    columnFirst: 'Qty',
    areas: ['headers'],
  });
  expect(table('[[#This Row],[Qty]]')).toEqual({ columnFirst: 'Qty', areas: ['data'] });
  expect(table("['# of '[x']]")).toEqual({ columnFirst: '# of [x]', areas: ['data'] });
  expect(table("[Bob's]")).toEqual({ columnFirst: "Bob's", areas: ['data'] });
  expect(table('Sales[[Qty]:[Price]]')).toMatchObject({ columnLast: 'Price', areas: ['data'] });
  expect(print({ name: 'Sales', areas: ['totals', 'headers'] }, 'excelR1C1')).toBe(
    'Sales[[#Headers],[#Totals]]',
  );
  expect(print({ name: 'Sales', areas: ['data'] }, 'odff')).toBe('');
});

test('refuses bad arguments', () => {
  const refusals: [() => unknown, RegExp][] = [
    [() => parseReference(5 as never), /5/],
    [() => parse('A1', 'excel_a1' as never), /excelA1.*"excel_a1"/],
    [() => parseReference('A1', { sheet: [] } as never), /"sheet"/],
    [() => parseReference('A1', { origin: address() as never }), /toAbs/],
    [() => printReference('A1' as never), /"A1"/],
    [() => printReference({ name: 'a]b', areas: [] }), /"a]b"/],
    [() => printReference({ columnLast: 'Qty', areas: [] }), /columnFirst/],
    [() => getColumnName(1.5), /1\.5/],
  ];
  for (const [call, message] of refusals) expectError(call, 'INVALID_INPUT', message);
  expectError(() => getColumnName(-1), 'OUT_OF_RANGE');
});

test.each(SYNTAXES)('%s reads back what it prints', (syntax) => {
  const random = new Random(SYNTAXES.indexOf(syntax) + 1);
  const excel = syntax.startsWith('excel');
  const position = (count: number) => random.pick([0, 1, 25, 26, count - 1, random.int(count)]);
  for (let i = 0; i < 600; i++) {
    const origin = absAddress(random.int(sheets.length), position(1048576), position(16384));
    const shape = random.pick(['cell', 'range', 'rows', 'columns']);
    const part = (unset: boolean, count: number, base: number): [number, boolean] =>
      unset
        ? [rowUnset, false]
        : random.chance(0.5)
          ? [position(count), true]
          : [position(count) - base, false];
    const corner = (sheet: number) => {
      const [row, absRow] = part(shape === 'columns', 1048576, origin.row);
      const [column, absColumn] = part(shape === 'rows', 16384, origin.column);
      const absSheet = excel || random.chance(0.5);
      return address(absSheet ? sheet : sheet - origin.sheet, row, column, absSheet, absRow, absColumn);
    };
    const pair = [random.int(sheets.length), random.int(sheets.length)];
    if (random.chance(0.5) || (excel && pair.some((sheet) => sheets[sheet].includes(':')))) pair[1] = pair[0];
    const value = shape === 'cell' ? corner(pair[0]) : range(corner(pair[0]), corner(pair[1]));

    const options = { syntax, origin, sheets, includeSheet: true };
    const text = printReference(value, options);
    expect(parseReference(text, options), text).toEqual(
      shape === 'cell' ? { kind: 'cell', address: value } : { kind: 'range', range: value },
    );
  }
});

test('reads back the tables that it prints', () => {
  const random = new Random(6);
  const word = () =>
    Array.from({ length: 1 + random.int(4) }, () => random.pick([..."a '[]#:,!é\n"])).join('');
  for (let i = 0; i < 600; i++) {
    const columns = random.int(3);
    const areas = (['headers', 'data', 'totals'] as TableArea[]).filter(() => random.chance(0.5));
    const table = {
      name: random.pick([undefined, 'Sales', 'A1']),
      columnFirst: columns > 0 ? word() : undefined,
      columnLast: columns > 1 ? word() : undefined,
      areas: areas.length === 0 && columns > 0 ? (['data'] as const) : areas,
    };
    const text = printReference(table);
    expect(parse(text), text).toEqual({ kind: 'table', table });
  }
});

test('whatever it accepts among scraps of text prints and reads back as the same cells', () => {
  const random = new Random(7);
  const scraps = [..."$$::..!'[]-RCAB0112", 'Data', "'v1.2'", 'R[1]', 'C2', 'A1', '.B2'];
  let accepted = 0;
  for (let i = 0; i < 10_000; i++) {
    const syntax = random.pick(SYNTAXES);
    const body = Array.from({ length: 1 + random.int(5) }, () => random.pick(scraps)).join('');
    const found = parse(syntax === 'odff' ? `[${body}]` : body, syntax);
    if (found.kind !== 'cell' && found.kind !== 'range') continue;
    const value = found.kind === 'cell' ? found.address : found.range;
    expect(toAbs(located(print(value, syntax), syntax) as never, B2), body).toEqual(
      toAbs(value as never, B2),
    );
    accepted++;
  }
  expect(accepted).toBeGreaterThan(250);
});
