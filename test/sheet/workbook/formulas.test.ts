import { absAddress, address, type Syntax, Workbook } from 'spanlite/sheet';
import { expect, test } from 'vitest';
import { Random } from '../../support/random.js';
import { expectError, testStore, times } from '../../support/stores.js';

const SYNTAXES: Syntax[] = ['excelA1', 'excelR1C1', 'calcA1', 'odff', 'odfCra'];
const B2 = absAddress(0, 1, 1);

function newBook() {
  const book = new Workbook(testStore(':memory:'), 'book');
  for (const name of ['Home', 'Data', '2024', `a"]('b.c!`]) book.addSheet(name);
  return book;
}

// prettier-ignore
test.each([
  ['SUM(A1:$C$3,1.5)', 'SUM(R[-1]C[-1]:R3C3,1.5)', 'SUM(A1:$C$3;1.5)', 'SUM([.A1:.$C$3];1.5)', 'SUM(.A1:.$C$3;1.5)'],
  ['SUM($A:$C)-SUM(1:3)', 'SUM(C1:C3)-SUM(R[-1]:R[1])', 'SUM($A:$C)-SUM(1:3)', 'SUM([.$A:.$C])-SUM([.1:.3])', 'SUM(.$A:.$C)-SUM(.1:.3)'],
  ['2024!E2*2024', '2024!RC[3]*2024', '$2024.E2*2024', '[$2024.E2]*2024', '$2024.E2*2024'],
  ['Data:2024!B2:C2', 'Data:2024!RC:RC[1]', '$Data.B2:$2024.C2', '[$Data.B2:$2024.C2]', '$Data.B2:$2024.C2'],
  [`'a"](''b.c!'!B2`, `'a"](''b.c!'!RC`, `$'a"](''b.c!'.B2`, `[$'a"](''b.c!'.B2]`, `$'a"](''b.c!'.B2`],
  ['SUM(B2#)/Data!Rate', 'SUM(RC#)/Data!Rate', 'SUM(B2#)/$Data.Rate', 'SUM([.B2]#)/$Data.Rate', 'SUM(.B2#)/$Data.Rate'],
  ['LOG10(LOG10)', 'LOG10(R[8]C[8507])', 'LOG10(LOG10)', 'LOG10([.LOG10])', 'LOG10(.LOG10)'],
  ['{1,-2;"a",TRUE}', '{1,-2;"a",TRUE}', '{1;-2|"a";TRUE}', '{1;-2|"a";TRUE}', '{1;-2|"a";TRUE}'],
  ['B:B 2:2', 'C:C R:R', 'B:B!2:2', '[.B:.B]![.2:.2]', '.B:.B!.2:.2'],
  ['AREAS((B2,B3))', 'AREAS((RC,R[1]C))', 'AREAS((B2~B3))', 'AREAS(([.B2]~[.B3]))', 'AREAS((.B2~.B3))'],
  ['B2:INDEX(C:C,2)', 'RC:INDEX(C[1]:C[1],2)', 'B2:INDEX(C:C;2)', '[.B2]:INDEX([.C:.C];2)', '.B2:INDEX(.C:.C;2)'],
  ...[
    '"A1 ""Nope!A1"" [(\'"&Tax_Rate', '-1E+21%<>#DIV/0!', 'Sales[[#This Row],[Qty]]*[@Price]+Sales[@[A b]]',
    "Sales[Bob''s]&[Qty]", '_xlfn.Mine()>=größe',
  ].map((text) => SYNTAXES.map(() => text)),
])('%s reads back in every syntax', (...texts) => {
  const book = newBook();
  SYNTAXES.forEach((syntax, i) => {
    book.setFormula(B2, texts[i], { syntax });
    expect(SYNTAXES.map((other) => book.getFormula(B2, { syntax: other }))).toEqual(texts);
  });
});

test.each<[Syntax, string, string]>([
  ['excelA1', ' = sum ( a1 ,\n .50 , 1. ) + true ', 'SUM(A1,0.5,1)+TRUE'],
  ['excelA1', 'IF(A1;1;2)', 'IF(A1,1,2)'],
  ['excelA1', 'Data!A1:Data!B2', 'Data!A1:Data!B2'],
  ['excelA1', 'SUM(Home:Data!B2,Home:Data!B:B)', 'SUM(Home:Data!B2,Home:Data!B:B)'],
  ['excelA1', 'Start:Finish', 'Start:Finish'],
  ['excelA1', 'LAMBDA(x,y,x+y)(1,2)', 'LAMBDA(x,y,x+y)(1,2)'],
  ['excelA1', 'data!a1&#spill!&#CALC!&#GETTING_DATA', 'Data!A1&#SPILL!&#CALC!&#GETTING_DATA'],
  ['excelA1', "Data!#REF!+'2024'!#REF!+SUM(#REF!$A$1:B2)-#REF!#REF!-A1", '#REF!+#REF!+SUM(#REF!)-#REF!-A1'],
  ['calcA1', '$Data.#REF!+$#REF!.A1', '#REF!+#REF!'],
  ['odff', '[.#REF!]+[$#REF!.A1:.B2]', '#REF!+#REF!'],
  ['calcA1', 'SUM(Data.A1,2024.E1)', 'SUM(Data!A1,2024!E1)'],
  ['odff', 'of:=INDEX([.A1]~[.B1];1)', 'INDEX((A1,B1),1)'],
])('in %s, %j is %s', (syntax, text, expected) => {
  const book = newBook();
  book.setFormula(B2, text, { syntax });
  expect(book.getFormula(B2)).toBe(expected);
});

test('tokens hold offsets, and text in quotes is no reference', () => {
  const book = newBook();
  book.setFormula(B2, '=T(A$1&"C3")+T*2');
  expect(book.getTokens(B2)).toEqual([
    { kind: 'function', name: 'T' },
    { kind: 'operator', operator: '(' },
    { kind: 'cell', address: address(0, 0, -1, true, true, false) },
    { kind: 'operator', operator: '&' },
    { kind: 'string', value: 'C3' },
    { kind: 'operator', operator: ')' },
    { kind: 'operator', operator: '+' },
    { kind: 'name', name: 'T' },
    { kind: 'operator', operator: '*' },
    { kind: 'number', value: 2 },
  ]);
  book.setResult(B2, 1);
  book.setValue(absAddress(0, 2, 2), 1);
  expect(book.dirty()).toEqual([]);
});

test.each<[string, number, Syntax?]>([
  ['=1&"abc', 3],
  ['1&"a""', 2],
  ["1+'Data!A1", 2],
  ['SUM((1)', 3],
  ['{1,2', 0],
  ['(1}', 2],
  ['1)', 1],
  ['Sales[Qty', 5],
  ['R[1C', 1, 'excelR1C1'],
  ['SUM([.A1)+[.B1]', 4, 'odff'],
  ['1+Nope!A1', 2],
  ['1+Nope!Rate', 2],
  ['A1 #', 3],
  ['1+Nope:Data!A1', 2],
  ['1+Nope.A1', 2, 'calcA1'],
  ['A1:Nope.B2', 3, 'calcA1'],
  ['1+[$Nope.A1]', 2, 'odff'],
  ['1+[.A0]', 2, 'odff'],
  ['1+R[-2]C', 2, 'excelR1C1'],
  ['1+R[9999999]', 2, 'excelR1C1'],
  ['Data!XFE1', 0],
  ['SUM(1,5;2)', 7],
  ['1 2', 2],
  ['1e999', 0],
  ['#WHAT?', 0],
  ['1+§', 2],
  ['=', 1],
])('%s is refused at position %i, and changes nothing', (text, position, syntax) => {
  const book = newBook();
  book.setFormula(B2, 'A1');
  book.setResult(B2, 7);
  expect(expectError(() => book.setFormula(B2, text, { syntax }), 'INVALID_INPUT').position).toBe(position);
  expect([book.getFormula(B2), book.getValue(B2), book.dirty()]).toEqual(['A1', 7, []]);
});

test('a name is not written where it would be a cell', () => {
  const book = newBook();
  book.setFormula(B2, 'A1', { syntax: 'excelR1C1' });
  expectError(() => book.getFormula(B2), 'INVALID_INPUT');
});

test('a formula may be as long and as deep as the limit', () => {
  const book = newBook();
  const deep = `${'('.repeat(32767)}10${')'.repeat(32767)}`;
  book.setFormula(B2, deep);
  expect(book.getFormula(B2)).toBe(deep);
  expectError(() => book.setFormula(B2, `-${deep}`), 'LIMIT');
  for (const piece of ['[', "['", '[a]', "'", '"', '1', 'a:', '[.'])
    for (const syntax of ['excelA1', 'odff'] as const)
      expectError(
        () => book.setFormula(B2, `${piece.repeat(60000 / piece.length)}[`, { syntax }),
        'INVALID_INPUT',
      );
});

test('any text is refused with a position, or reads back as a formula that reads back the same', () => {
  const book = newBook();
  const random = new Random(1);
  const pieces = [
    ...`()[]{}'":!.,;$+ ~#1R`,
    'A1',
    'C2',
    'Data',
    'SUM(',
    '[.A1]',
    'R[1]C',
    'Data!',
    '$Data.',
    'x_',
  ];
  let accepted = 0;
  for (let i = 0; i < 800; i++) {
    const text = [...times(1 + random.int(4), () => random.pick(pieces))].join('');
    const options = { syntax: random.pick(SYNTAXES) };
    try {
      book.setFormula(B2, text, options);
    } catch (error) {
      expect(error, text).toMatchObject({ code: 'INVALID_INPUT', position: expect.any(Number) });
      continue;
    }
    const printed = book.getFormula(B2, options)!;
    book.setFormula(B2, printed, options);
    expect(book.getFormula(B2, options), text).toBe(printed);
    accepted++;
  }
  expect(accepted).toBeGreaterThan(60);
});
