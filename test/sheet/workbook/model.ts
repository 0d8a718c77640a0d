// Random edits of a workbook beside a plain book in memory, through two stores, with restarts and rollbacks.
import assert from 'node:assert/strict';
import { open } from 'spanlite';
import {
  type AbsAddress,
  absAddress,
  type AbsRange,
  absRange,
  type FormulaResult,
  setAllColumns,
  setAllRows,
  Workbook,
} from 'spanlite/sheet';
import { Random } from '../../support/random.js';

const SHEETS = ['One', "Bob's 2"];
const PREFIXES = ['One!', "'Bob''s 2'!"];
const [ROWS, COLS] = [7, 4];
const NAMES = ['Rate', 'Total', 'größe'];
const SYNTAXES = ['excelA1', 'excelR1C1', 'calcA1', 'odff', 'odfCra'] as const;
const CONSTANTS = [0, -0, 1.5, NaN, Infinity, true, false, '', '=A1', "'", 'n1'];
const RESULTS: FormulaResult[] = [...CONSTANTS, { error: 'divisionByZero' }, { error: 'stackError' }];

const ALL = SHEETS.flatMap((_, sheet) =>
  Array.from({ length: ROWS * COLS }, (_, i) => absAddress(sheet, Math.floor(i / COLS), i % COLS)),
);
const numberOf = ({ sheet, row, column }: AbsAddress) => (sheet * ROWS + row) * COLS + column;
const inside = ({ first, last }: AbsRange) =>
  ALL.filter((cell) =>
    (['sheet', 'row', 'column'] as const).every(
      (axis) => first[axis] <= cell[axis] && cell[axis] <= last[axis],
    ),
  ).map(numberOf);

interface Formula {
  text: string;
  range: AbsRange;
  grouped: boolean;
  cells: number[];
  reads: number[];
  names: string[];
}

/** What a formula or a name is made of. */
type Expression = Pick<Formula, 'text' | 'reads' | 'names'>;

/** Works everything out again from all the cells. */
class PlainBook {
  cells: { value: FormulaResult | null; formula?: Formula; dirty?: boolean }[] = ALL.map(() => ({
    value: null,
  }));

  /** By "sheet!name", where the sheet is undefined for a name of the whole book. */
  definitions = new Map<string, Expression & { sheet?: number }>();

  get formulas() {
    return [...new Set(this.cells.flatMap(({ formula }) => formula ?? []))];
  }

  /** The definitions that a formula uses, however indirectly. */
  definitionsOf({ names, range }: Formula) {
    const find =
      (sheet = range.first.sheet) =>
      (name: string) =>
        this.definitions.get(`${sheet}!${name}`) ?? this.definitions.get(`undefined!${name}`) ?? [];
    const found = new Set(names.flatMap(find()));
    for (const each of found) for (const used of each.names.flatMap(find(each.sheet))) found.add(used);
    return [...found];
  }

  define(name: string, sheet: number | undefined, expression?: Expression) {
    const key = `${sheet}!${name}`;
    const users = () =>
      this.formulas.filter((each) => this.definitionsOf(each).includes(this.definitions.get(key)!));
    const before = users();
    if (expression) this.definitions.set(key, { ...expression, sheet });
    else this.definitions.delete(key);
    this.mark([...before, ...users()]);
  }

  readers(cells: number[]) {
    return this.formulas.filter((formula) =>
      [formula, ...this.definitionsOf(formula)].some(({ reads }) =>
        reads.some((cell) => cells.includes(cell)),
      ),
    );
  }

  /** The formulas with all that depends on them. */
  closure(formulas: Formula[]) {
    const found = new Set(formulas);
    for (const formula of found) for (const reader of this.readers(formula.cells)) found.add(reader);
    return found;
  }

  mark(formulas: Formula[]) {
    for (const { cells } of this.closure(formulas)) for (const cell of cells) this.cells[cell].dirty = true;
  }

  /** Whether a formula has its result although something that it reads is dirty. */
  hasEarlyResult() {
    const dirty = this.cells.flatMap((cell, i) => (cell.dirty ? i : []));
    return this.readers(dirty).some(({ cells }) => cells.some((cell) => !dirty.includes(cell)));
  }

  cutsGroup(cells: number[]) {
    return cells.some((cell) => this.cells[cell].formula?.cells.some((other) => !cells.includes(other)));
  }

  put(cells: number[], value: FormulaResult | null, formula?: Formula) {
    for (const cell of cells) this.cells[cell] = { value, formula };
    this.mark(formula ? [formula] : this.readers(cells));
  }

  setResult(cell: number, value: FormulaResult) {
    const { value: old, formula } = this.cells[cell];
    this.cells[cell] = { value, formula };
    if (old === null || Object.is(old, value)) return;
    const isOnCycle = (reader: Formula) => this.closure([reader]).has(formula!);
    const isClean = ({ cells }: Formula) => cells.some((other) => !this.cells[other].dirty);
    this.mark(this.readers([cell]).filter((reader) => isClean(reader) && !isOnCycle(reader)));
  }
}

export function runWorkbookModel(path: string, seed: number, steps: number) {
  const random = new Random(seed);
  const plain = new PlainBook();
  const connect = () => {
    const store = open(path, { durability: 'normal', cacheBytes: random.pick([0, 2 ** 20]) });
    return { store, book: new Workbook(store, 'book') };
  };
  const handles = [connect(), connect()];
  for (const name of SHEETS) handles[0].book.addSheet(name);

  function someRange() {
    const { sheet, row, column } = random.pick(ALL);
    const span = (room: number) => 1 + random.int(Math.min(room, 3));
    return absRange(sheet, row, column, span(ROWS - row), span(COLS - column));
  }

  /** The text is as `getFormula` gives it. */
  function someReference(home: number): { text: string; reads: number[] } {
    const { first, last } = someRange();
    const [row, column] = [random.pick(['', '$']), random.pick(['', '$'])];
    const letter = (cell: AbsAddress) => column + 'ABCD'[cell.column];
    const digit = (cell: AbsAddress) => row + (cell.row + 1);
    const name = (cell: AbsAddress) => letter(cell) + digit(cell);
    const [text, from, to] = random.pick<[string, AbsAddress, AbsAddress]>([
      ...new Array(12).fill([name(first), first, first]),
      [`${name(first)}:${name(last)}`, first, last],
      [`${name(last)}:${name(first)}`, first, last],
      [`${letter(first)}:${letter(last)}`, { ...first, row: 0 }, { ...last, row: ROWS }],
      [`${digit(first)}:${digit(last)}`, { ...first, column: 0 }, { ...last, column: COLS }],
    ]);
    if (random.chance(0.05) && text !== `${name(first)}:${name(first)}`)
      return {
        text: `'One:Bob''s 2'!${text}`,
        reads: inside(absRange({ ...from, sheet: 0 }, { ...to, sheet: 1 })),
      };
    return {
      text: (first.sheet === home ? '' : PREFIXES[first.sheet]) + text,
      reads: inside(absRange(from, to)),
    };
  }

  /** A reference whose formula reads more cells than it names. */
  function someWiderReference(home: number) {
    const { first, last } = someRange();
    const { row, column } = random.pick(ALL);
    const other = { ...first, row, column };
    const name = (cell: AbsAddress) =>
      (cell.sheet === home ? '' : PREFIXES[cell.sheet]) + 'ABCD'[cell.column] + (cell.row + 1);
    const cells = (from: AbsAddress, to = from) => inside(absRange(from, to));
    if (random.chance(0.5))
      return {
        text: `${name(first)}:IF(${name(other)},${name(last)})`,
        reads: [...cells(first, last), ...cells(other)],
      };
    const far = { ...other, row: row + last.row - first.row, column: column + last.column - first.column };
    return {
      text: `SUMIF(${name(first)}:${name(last).replace(/.*!/, '')},1,${name(other)})`,
      reads: [...cells(first, last), ...cells(other, far)],
    };
  }

  function someExpression(home: number): Expression {
    const references = Array.from({ length: random.int(3) }, () =>
      (random.chance(0.15) ? someWiderReference : someReference)(home),
    );
    const names = NAMES.filter(() => random.chance(0.15));
    const text = `SUM(${[...references.map((each) => each.text), ...names, '"B2"'].join()})`;
    return { text, names, reads: references.flatMap(({ reads }) => reads) };
  }

  function changeName(book: Workbook) {
    const [name, sheet] = [random.pick(NAMES), random.pick([undefined, undefined, 0, 1])];
    const expression = random.chance(0.8) ? someExpression(sheet ?? -1) : undefined;
    if (expression) book.defineName(name, expression.text, { sheet });
    else assert.equal(book.removeName(name, { sheet }), plain.definitions.has(`${sheet}!${name}`));
    plain.define(name, sheet, expression);
  }

  function overwrite(cells: number[], act: () => void, value: FormulaResult | null, formula?: Formula) {
    if (plain.cutsGroup(cells)) return assert.throws(act, { code: 'INVALID_INPUT' });
    act();
    plain.put(cells, value, formula);
  }

  function setFormula(book: Workbook) {
    const grouped = random.chance(0.15);
    const range = grouped ? someRange() : absRange(random.pick(ALL));
    const formula = { ...someExpression(range.first.sheet), range, grouped, cells: inside(range) };
    const { text } = formula;
    const act = () => {
      const where = grouped ? range : range.first;
      book.setFormula(where, text);
      const options = { syntax: random.pick(SYNTAXES) };
      book.setFormula(where, book.getFormula(range.last, options)!, options);
    };
    overwrite(formula.cells, act, null, formula);
  }

  function setResult(book: Workbook, cell: AbsAddress) {
    const result = random.pick(RESULTS);
    const act = () => book.setResult(cell, result);
    if (!plain.cells[numberOf(cell)].formula) return assert.throws(act, { code: 'INVALID_INPUT' });
    act();
    plain.setResult(numberOf(cell), result);
  }

  function change(book: Workbook) {
    const cell = random.pick(ALL);
    const range = someRange();
    const choice = random.int(20);
    if (random.chance(0.1)) {
      changeName(book);
    } else if (choice < 7) {
      setFormula(book);
    } else if (choice < 11) {
      const value = random.pick(CONSTANTS);
      overwrite([numberOf(cell)], () => book.setValue(cell, value), value);
    } else if (choice < 13) {
      const { first, last } = range;
      const [given, from, to] = random.pick<[AbsRange, AbsAddress, AbsAddress]>([
        ...new Array(8).fill([range, first, last]),
        [setAllRows(range), { ...first, row: 0 }, { ...last, row: ROWS }],
        [setAllColumns(range), { ...first, column: 0 }, { ...last, column: COLS }],
        [absRange(first, { ...last, sheet: 1 }), first, { ...last, sheet: 1 }],
      ]);
      overwrite(inside(absRange(from, to)), () => book.clear(given), null);
    } else if (choice < 14) {
      book.markDirty(range);
      plain.mark(inside(range).flatMap((each) => plain.cells[each].formula ?? []));
    } else if (choice < 17) {
      setResult(book, cell);
    } else {
      const dirty = book.dirty();
      const count = choice < 19 ? dirty.length : random.int(dirty.length);
      const finishes = count === dirty.length && !plain.hasEarlyResult();
      for (const each of dirty.slice(0, count)) setResult(book, each);
      if (finishes) assert.deepEqual(book.dirty(), []);
    }
  }

  function compare(book: Workbook) {
    const dirty = book.dirty().map(numberOf);
    assert.deepEqual(
      dirty.toSorted((a, b) => a - b),
      plain.cells.flatMap((cell, i) => (cell.dirty ? i : [])),
    );
    const formulas = dirty.map((cell) => plain.cells[cell].formula!);
    const reach = formulas.map((formula) => plain.closure([formula]));
    formulas.forEach((formula, i) => {
      for (let later = i + 1; later < formulas.length; later++)
        assert(!reach[later].has(formula) || reach[i].has(formulas[later]), 'a cell precedes what it reads');
    });

    const cycles = new Set(
      formulas.flatMap((formula, i) => {
        if (!plain.closure(plain.readers(formula.cells)).has(formula)) return [];
        return String(
          dirty.filter((_, j) => reach[i].has(formulas[j]) && reach[j].has(formula)).sort((a, b) => a - b),
        );
      }),
    );
    assert.deepEqual(
      book
        .cycles()
        .map((cycle) => String(cycle.map(numberOf)))
        .sort(),
      [...cycles].sort(),
    );
    assert.deepEqual(
      new Map(book.names().map(({ name, sheet, formula }) => [`${sheet}!${name}`, formula])),
      new Map([...plain.definitions].map(([key, { text }]) => [key, text])),
    );

    const sheet = random.int(SHEETS.length);
    for (const { row, column, type, value } of book.cells(absRange(sheet, 0, 0, ROWS, COLS))) {
      const expected = plain.cells[numberOf({ sheet, row, column })];
      assert.deepEqual([type === 'formula', value], [expected.formula !== undefined, expected.value]);
    }
    const cell = random.pick(ALL);
    const { value, formula } = plain.cells[numberOf(cell)];
    assert.deepEqual(
      [book.getValue(cell), book.getFormula(cell), book.getFormulaRange(cell), book.getGroup(cell).grouped],
      [value, formula?.text, formula?.range, formula?.grouped ?? false],
    );
  }

  try {
    for (let step = 0; step < steps; step++) {
      const which = random.int(2);
      if (random.chance(0.05)) {
        handles[which].store.close();
        handles[which] = connect();
      }
      const { store, book } = handles[which];
      const before = plain.cells.map((cell) => ({ ...cell }));
      const definitionsBefore = new Map(plain.definitions);
      const undo = random.chance(0.15) ? new Error('undo') : undefined;
      const several = () => {
        for (let i = random.int(4); i >= 0; i--) change(book);
        if (!undo) return;
        compare(book);
        throw undo;
      };
      try {
        if (undo || random.chance(0.4)) store.transaction(several);
        else change(book);
      } catch (error) {
        if (error !== undo) throw new Error(`Seed ${seed}, step ${step}`, { cause: error });
        plain.cells = before;
        plain.definitions = definitionsBefore;
      }
      compare(random.pick(handles).book);
    }
    const [{ store, book }] = handles;
    book.clear(absRange(ALL[0], ALL.at(-1)!));
    for (const { name, sheet } of book.names()) book.removeName(name, { sheet });
    assert.deepEqual([store.rectangleSet('book').size, store.rectangleSet('book/dependencies').size], [0, 0]);
    assert.deepEqual(store.verify().problems, []);
  } finally {
    for (const { store } of handles) store.close();
  }
}
