// Works out which cells a formula reads. Spreadsheets call these its precedents.
import { EXCEL_SIZE } from '../references/context.js';
import { findFunction } from '../references/functions.js';
import type { AbsAddress, AbsRange } from '../shapes.js';
import { type FormulaToken, targetOf } from './tokens.js';

/** What an expression is known to evaluate to. Without any member, nothing is known. */
export interface Operand {
  /** If the expression is a reference, it lies within this range. */
  range?: AbsRange;
  /** Whether the reference is exactly `range`, and not some part of it. */
  isExact?: boolean;
  number?: number;
}

/** A pair of brackets that is being read, or the whole formula. */
interface Frame {
  /** The function that the brackets belong to. */
  call?: Extract<FormulaToken, { kind: 'function' }>;
  args: (Operand | undefined)[];
  /** The operands of the current argument, and the operators between them other than the colon. */
  operands: Operand[];
  operators: string;
  /** The operand before a colon that still waits for its other side. */
  left?: Operand;
}

/** For each function that can return a reference, whether argument `i` of `count` can be that reference. */
const RETURNED: Record<string, (i: number, count: number) => boolean> = {
  INDEX: (i) => i === 0,
  OFFSET: (i) => i === 0,
  TAKE: (i) => i === 0,
  DROP: (i) => i === 0,
  CHOOSE: (i) => i > 0,
  IF: (i) => i > 0,
  IFS: (i) => i % 2 === 1,
  IFERROR: () => true,
  IFNA: () => true,
  SWITCH: (i, count) => i > 1 && (i % 2 === 0 || i === count - 1),
  XLOOKUP: (i) => i === 2 || i === 3,
};

/** These read as many cells from their third argument as their first has, whatever size is written. */
const STRETCHING = ['SUMIF', 'AVERAGEIF'];

/** Whether the formula may read cells that none of its references names. */
export function mayReadMore(tokens: readonly FormulaToken[]): boolean {
  return tokens.some((token) =>
    token.kind === 'function'
      ? token.name === 'OFFSET' || STRETCHING.includes(token.name)
      : token.kind === 'operator' && token.operator === ':',
  );
}

/**
 * Adds the ranges that a formula reads to `targets`, and returns what the formula evaluates to. Besides its
 * references, a formula reads what lies between two that a colon joins: `A1:INDEX(C1:C9,5)` counts as `A1:C9`.
 * `meaningOf` returns what a name, a table or a named function evaluates to.
 */
export function collectTargets(
  tokens: readonly FormulaToken[],
  origin: AbsAddress,
  targets: AbsRange[],
  meaningOf: (token: FormulaToken) => Operand | undefined,
): Operand | undefined {
  const outer: Frame[] = [];
  let frame: Frame = { args: [], operands: [], operators: '' };
  const add = (operand: Operand): void => {
    const { left } = frame;
    frame.left = undefined;
    if (!left?.range || !operand.range) return void frame.operands.push(left ? {} : operand);
    const range = boundingRange(left.range, operand.range);
    targets.push(range);
    frame.operands.push({ range, isExact: left.isExact && operand.isExact });
  };
  for (const [i, token] of tokens.entries()) {
    if (token.kind === 'cell' || token.kind === 'range') {
      const range = onSheet(targetOf(token, origin));
      if (range) targets.push(range);
      add({ range, isExact: true });
    } else if (token.kind !== 'operator') {
      if (token.kind === 'number') add({ number: token.value });
      else if (token.kind !== 'function') add(meaningOf(token) ?? {});
    } else if (token.operator === '(' || token.operator === '{') {
      const before = tokens[i - 1];
      outer.push(frame);
      frame = {
        call: before?.kind === 'function' ? before : undefined,
        args: [],
        operands: [],
        operators: '',
      };
    } else if (token.operator === ')' || token.operator === '}') {
      endArgument(frame);
      const { call, args } = frame;
      frame = outer.pop() as Frame;
      add(
        (call ? resultOf(call.name, args, targets, meaningOf(call)) : token.operator === ')' && args[0]) ||
          {},
      );
    } else if (token.operator === ',') endArgument(frame);
    else if (token.operator === ':') frame.left = frame.operands.pop();
    else if (token.operator !== '@' && token.operator !== '#') frame.operators += token.operator;
  }
  endArgument(frame);
  return frame.args[0];
}

/** An argument that is left out becomes undefined. */
function endArgument(frame: Frame): void {
  const { operands, operators } = frame;
  const [first] = operands;
  let value: Operand | undefined = operators === '' ? first : {};
  if (operators === '-' && operands.length === 1 && first.number !== undefined)
    value = { number: -first.number };
  else if (/^[!~]+$/.test(operators)) value = anyOf(operands);
  frame.args.push(value);
  Object.assign(frame, { operands: [], operators: '', left: undefined });
}

/** Returns what a call evaluates to, and adds the ranges that it reads beyond its arguments. */
function resultOf(
  written: string,
  args: (Operand | undefined)[],
  targets: AbsRange[],
  named: Operand | undefined,
): Operand {
  const name = written.toUpperCase().replace(/^_XLFN\./, '');
  const extra = STRETCHING.includes(name)
    ? stretched(args[2], args[0])
    : name === 'OFFSET'
      ? offset(args)
      : undefined;
  if (extra) targets.push(extra);
  if (extra && name === 'OFFSET') return { range: extra, isExact: true };
  if (Object.hasOwn(RETURNED, name)) return anyOf(args.filter((_, i) => RETURNED[name](i, args.length)));
  // A function that we do not know may return any reference that it is given.
  return findFunction(name) ? {} : anyOf([...args, named]);
}

function stretched(summed: Operand | undefined, tested: Operand | undefined): AbsRange | undefined {
  if (!summed?.range || !tested?.range) return undefined;
  const { first, last } = summed.range;
  const from = summed.isExact ? first : last;
  const row = from.row + tested.range.last.row - tested.range.first.row;
  const column = from.column + tested.range.last.column - tested.range.first.column;
  if (row <= last.row && column <= last.column) return undefined;
  return onSheet({ first, last: { ...last, row, column } });
}

/** Returns undefined unless the arguments are a reference and constants. */
function offset([base, ...sizes]: (Operand | undefined)[]): AbsRange | undefined {
  if (!base?.range || !base.isExact || sizes.some((size) => size && size.number === undefined))
    return undefined;
  const { first, last } = base.range;
  const [down = 0, right = 0, rows = last.row - first.row + 1, columns = last.column - first.column + 1] =
    sizes.map((size) => size && Math.trunc(size.number as number));
  const corner = { ...first, row: first.row + down, column: first.column + right };
  // A negative size reaches upwards or to the left.
  const far = {
    ...last,
    row: corner.row + rows - Math.sign(rows),
    column: corner.column + columns - Math.sign(columns),
  };
  return onSheet(boundingRange({ first: corner, last: corner }, { first: far, last: far }));
}

function anyOf(operands: (Operand | undefined)[]): Operand {
  const ranges = operands.flatMap((operand) => operand?.range ?? []);
  return ranges.length === 0 ? {} : { range: ranges.reduce(boundingRange) };
}

/** Returns the part of a range that is on the sheet, if there is one. */
function onSheet(range: AbsRange | undefined): AbsRange | undefined {
  if (!range) return undefined;
  const first = {
    ...range.first,
    row: Math.max(range.first.row, 0),
    column: Math.max(range.first.column, 0),
  };
  const row = Math.min(range.last.row, EXCEL_SIZE.rows - 1);
  const column = Math.min(range.last.column, EXCEL_SIZE.cols - 1);
  return first.row <= row && first.column <= column
    ? { first, last: { ...range.last, row, column } }
    : undefined;
}

function boundingRange(a: AbsRange, b: AbsRange): AbsRange {
  const corner = (pick: (x: number, y: number) => number, p: AbsAddress, q: AbsAddress): AbsAddress => ({
    sheet: pick(p.sheet, q.sheet),
    row: pick(p.row, q.row),
    column: pick(p.column, q.column),
  });
  return { first: corner(Math.min, a.first, b.first), last: corner(Math.max, a.last, b.last) };
}
