// The `source` option of each kind of index.
import * as z from 'zod/mini';
import { invalid } from '../../errors.js';
import type { Field, SourceSpec } from '../../storage/source/mapping.js';
import type { EntrySettings, Shape, StoredSource } from '../shape.js';

const text = (): z.ZodMiniString =>
  z.string().check(z.refine((s) => s.isWellFormed() && !s.includes('\0'), 'expected plain text'));
const field = (): z.ZodMiniType<Field> =>
  z.union([text(), z.strictObject({ sql: text() })], 'expected a column name or { sql }');

function sourceWith(coordinates: z.core.$ZodLooseShape): z.ZodMiniType<StoredSource> {
  return z.strictObject({
    table: text(),
    id: z.optional(text()),
    ...coordinates,
    group: z.optional(field()),
    weight: z.optional(field()),
    where: z.optional(text()),
    unit: z.optional(z.enum(['s', 'ms'])),
  });
}

export function intervalSource(): z.ZodMiniType<StoredSource> {
  return sourceWith({ begin: field(), end: field() });
}

export function rectangleSource(): z.ZodMiniType<StoredSource> {
  return sourceWith({ x1: field(), y1: field(), x2: z.optional(field()), y2: z.optional(field()) });
}

export function boxSource(): z.ZodMiniType<StoredSource> {
  return sourceWith({ min: z.array(field()), max: z.optional(z.array(field())) });
}

/** Each axis's begin, then each axis's end. */
function fieldsOf({ begin, end, x1, y1, x2 = x1, y2 = y1, min, max = min }: StoredSource): Field[] {
  return [begin, end, x1, y1, x2, y2, ...(min ?? []), ...(max ?? [])].filter((each) => each !== undefined);
}

/** Checks the settings of a new index against its source, and adds what the source implies. */
export function settleSource(settings: EntrySettings, given: Partial<EntrySettings>): EntrySettings {
  const { source, axes = [settings.key] } = settings;
  if (!source) return settings;
  for (const [name, list] of Object.entries({ min: source.min, max: source.max })) {
    if (list && list.length !== axes.length)
      throw invalid(
        `source.${name} must have one item for each of the ${axes.length} axes, not ${list.length}.`,
      );
  }
  if (source.unit && !axes.includes('date'))
    throw invalid('source.unit is for date keys, and this index has none.');
  if (settings.storage === 'packed')
    throw invalid('An index with a source keeps its entries in that table, so it cannot be packed.');
  if (settings.weight !== undefined && source.weight !== undefined)
    throw invalid('Give weight or source.weight, not both.');

  const fields = fieldsOf(source).map((each) => JSON.stringify(each));
  const hasPoints = fields.some((each, i) => each === fields[i + fields.length / 2]);
  if (!hasPoints || settings.bounds === 'closed') return settings;
  if (given.allowPoints === undefined) return { ...settings, allowPoints: true };
  if (given.allowPoints) return settings;
  throw invalid(
    "This source has no extent on some axis, so every row would be left out. Use allowPoints or 'closed' bounds.",
  );
}

export function specOf(
  index: string,
  shape: Shape,
  settings: EntrySettings,
  source: StoredSource,
): SourceSpec {
  const { table, id, group, where, unit } = source;
  const { axes, names, closed, allowPoints } = shape;
  const coordinates = fieldsOf(source).map((field, i) => ({
    name: names[i],
    field,
    key: axes[i % axes.length].key,
    isOpenIfNull: axes.length === 1 && i === 1,
  }));
  // An entry's data is its row, so a member of the data is a column.
  const weight = source.weight ?? settings.weight;
  const rejectsOverlap = settings.overlap === 'reject';
  return { index, table, id, coordinates, group, weight, where, unit, closed, allowPoints, rejectsOverlap };
}
