// An invoice whose totals follow its cells, also after a restart.
// Run it with: npx tsx examples/sheet.ts [file]
import { open } from 'spanlite';
import {
  type AbsAddress,
  absAddress,
  type AbsRange,
  DirtyCellTracker,
  iterateRange,
  parseReference,
  printReference,
  range,
  toAbs,
} from 'spanlite/sheet';

const store = open(process.argv[2] ?? ':memory:');
const values = store.matrix('values', { rows: 1048576, cols: 16384 });
const formulas = store.matrix('formulas', { rows: 1048576, cols: 16384 });
const tracker = new DirtyCellTracker(store, 'dependencies');

function locate(text: string): AbsRange {
  const found = parseReference(text);
  if (found.kind === 'cell') return toAbs(range(found.address), absAddress());
  if (found.kind === 'range') return toAbs(found.range, absAddress());
  throw new Error(`${text} is not a reference.`);
}

/** spanlite has no evaluator. This one knows SUM(…) and PRODUCT(…). */
function parseFormula(text: string): { name: string; targets: AbsRange[] } {
  const [name, ...references] = text.split(/[(,)]/).filter(Boolean);
  return { name, targets: references.map(locate) };
}

function calculate({ row, column }: AbsAddress): number {
  const { name, targets } = parseFormula(formulas.getString(row, column));
  const numbers = targets
    .flatMap((target) => [...iterateRange(values, target, { skipEmpty: true })])
    .flatMap((cell) => (cell.type === 'numeric' ? [cell.value] : []));
  return name === 'SUM' ? numbers.reduce((a, b) => a + b, 0) : numbers.reduce((a, b) => a * b, 1);
}

/** What happens when the user types into a cell. The cell and all that follows from it commit together. */
function enter(where: string, input: string | number): void {
  const cell = locate(where).first;
  const formula = typeof input === 'string' && input.startsWith('=') ? input.slice(1) : null;
  store.transaction(() => {
    const old = formulas.get(cell.row, cell.column);
    if (typeof old === 'string') for (const target of parseFormula(old).targets) tracker.remove(cell, target);
    if (formula) for (const target of parseFormula(formula).targets) tracker.add(cell, target);
    formulas.set(cell.row, cell.column, formula);
    values.set(cell.row, cell.column, formula ? calculate(cell) : input);

    for (const { first } of tracker.queryAndSortDirtyCells(cell)) {
      const value = calculate(first);
      values.set(first.row, first.column, value);
      console.log(`${where} changed: ${printReference(first)} is now ${value}`);
    }
  });
}

if (tracker.isEmpty) {
  const invoice = [
    ['Item', 'Count', 'Price', 'Amount'],
    ['Paper', 10, 4, '=PRODUCT(B2:C2)'],
    ['Toner', 2, 60, '=PRODUCT(B3:C3)'],
    ['Net', '', '', '=SUM(D2:D3)'],
    ['Tax', '', 0.25, '=PRODUCT(D4,C5)'],
    ['Total', '', '', '=SUM(D4:D5)'],
  ];
  store.transaction(() => {
    invoice.forEach((line, row) => line.forEach((input, i) => enter(`${'ABCD'[i]}${row + 1}`, input)));
  });
}

// One more toner.
enter('B3', values.getNumeric(2, 1) + 1);

for (let row = 1; row <= 6; row++) {
  console.log(Array.from(iterateRange(values, locate(`A${row}:D${row}`)), ({ value }) => value).join('\t'));
}
store.close();
