import * as z from 'zod/mini';
import { invalid, show, SpanliteError } from '../../errors.js';
import type { Registry } from '../../storage/registry.js';
import { parse } from '../../util/validate.js';
import { checkSize, showSize } from './coordinates.js';
import { matrixKind } from './kind.js';
import { cellCount, type StoredMatrix } from './tree/node.js';
import { writeRuns } from './tree/writer.js';
import type { MatrixOptions, MatrixSize } from './types.js';
import { fillWith, Series, topLeft, toTypedValue } from './values.js';

const matrixOptions = z.lazy(() =>
  z.partial(
    z.strictObject({
      rows: z.number(),
      cols: z.number(),
      fill: z.unknown(),
      values: z.unknown(),
      type: z.unknown(),
      create: z.boolean(),
    }),
  ),
);

export function openMatrix(registry: Registry, name: string, options: MatrixOptions = {}): StoredMatrix {
  const {
    rows,
    cols,
    fill,
    values,
    type,
    create: mayCreate,
  } = parse(matrixOptions, options, 'matrix options') as MatrixOptions;
  const size = checkSize(rows ?? 0, cols ?? 0);
  if (fill !== undefined && values !== undefined) throw invalid('Pass a fill or values, not both.');
  const cell = toTypedValue(fill ?? null, type);
  const series = values === undefined ? undefined : new Series(values, type);

  const { session } = registry;
  const open = (): StoredMatrix =>
    registry.open(matrixKind, name, {
      given: {},
      mayCreate,
      create: () => ({ settings: { ...size }, head: { ...size, root: null } }),
    });
  const create = (): StoredMatrix => {
    // Another process may have made it while we waited for the lock.
    if (registry.find(name)) return open();
    if ((rows === undefined) !== (cols === undefined))
      throw invalid(`The new matrix ${show(name)} needs both rows and cols, or neither.`);
    const created = open();
    const runs = series ? topLeft(size, size, series) : [fillWith(cell, 0, cellCount(size))];
    created.writeExclusive(() => writeRuns(created, runs));
    return created;
  };
  const onlyOpens = mayCreate === false || session.connection.readonly || registry.find(name);
  const matrix = onlyOpens ? open() : session.write(create);
  checkAgreement(matrix, options);
  return matrix;
}

/** The call that created a matrix must still work after a resize. So must a call that names the new size. */
function checkAgreement(matrix: StoredMatrix, { rows, cols }: MatrixOptions): void {
  const agrees = (size: MatrixSize): boolean =>
    (rows ?? size.rows) === size.rows && (cols ?? size.cols) === size.cols;
  if (agrees(matrix.settings)) return;
  const size = matrix.read(() => ({ ...matrix.head }));
  if (agrees(size)) return;
  const given = showSize({ rows: rows ?? size.rows, cols: cols ?? size.cols });
  throw new SpanliteError(
    'INDEX_MISMATCH',
    `Matrix ${show(matrix.name)} is ${showSize(size)}, not ${given}. Omit the size to adopt it, and resize() to change it.`,
  );
}
