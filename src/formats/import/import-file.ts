import { show } from '../../errors.js';
import type { Store } from '../../index.js';
import { AdviceError, option, render, say } from '../advice.js';
import { wantedFor } from '../parse/row-reader.js';
import { InputError, Unsettled } from '../faults.js';
import { importFeatures } from './import-features.js';
import { importRows, unfitIndex } from './import-rows.js';
import { openDataset } from '../dataset/open-dataset.js';
import { checkImportOptions, type ImportOptions, type ImportReport, type Outcome } from '../options.js';
import { WESTERN_NOTE } from '../parse/text/decode.js';
import { type Source, withSource } from '../parse/source.js';

/**
 * Stores a whole file in an index, or nothing if it fails. Intervals go into a segment tree, and geometries into a
 * feature index. Boxes and points go into a rectangle set, or with `time` into a box set. The path `'-'` is standard
 * input.
 *
 * @example
 * ```ts
 * import { writeFileSync } from 'node:fs';
 * import { open } from 'spanlite';
 * import { importFile } from 'spanlite/formats';
 *
 * writeFileSync('shifts.csv', 'Date,Start,End,Post\n2026-03-02,22:00,06:00,yard\n');
 * const store = open(':memory:');
 * importFile(store, 'shifts', 'shifts.csv', { group: 'Post' }).stored; // => 1
 * store.segmentTree('shifts', { key: 'date' }).search(new Date('2026-03-03T02:00Z')); // => [1]
 * ```
 */
export function importFile(
  store: Store,
  name: string,
  file: string,
  options: ImportOptions = {},
): ImportReport {
  const { format, stored, invalid, withoutGeometry, notes } = storeFile(store, name, file, options);
  return { format, stored, invalid, withoutGeometry, notes: notes.map((note) => render(note)) };
}

/** `importFile`, for a caller that writes out the notes itself. */
export function storeFile(store: Store, name: string, file: string, options: ImportOptions): Outcome {
  checkImportOptions(file, options);
  let isRereadable = false;
  const attempt = (settings: ImportOptions): Outcome =>
    withSource(file, settings, (source) => {
      isRereadable = file !== '-' && source.input.bytes.size !== undefined;
      const report = store.transaction(() => importSource(store, name, source, settings));
      source.input.close();
      return { ...report, notes: [...report.notes, ...source.input.notes] };
    });
  try {
    return attempt(options);
  } catch (error) {
    // The first rows decided the key type, the encoding and the ids. A later row may show that this was wrong.
    const remedy = error instanceof InputError && error.cause instanceof Unsettled && error.cause.remedy;
    if (!remedy || !isRereadable || (options.append && hasIndex(store, name))) throw error;
    // Bad rows above it were reported in the first attempt.
    const { ordinal } = error as InputError;
    const onInvalid = (fault: InputError): void => {
      if (fault.ordinal >= ordinal) options.onInvalid?.(fault);
    };
    const outcome = attempt({ ...options, ...remedy, onInvalid });
    if ('encoding' in remedy) outcome.notes.push(WESTERN_NOTE);
    return outcome;
  }
}

function importSource(store: Store, name: string, source: Source, options: ImportOptions): Outcome {
  if (options.replace) store.drop(name);
  const exists = hasIndex(store, name);
  if (exists && !options.append) {
    throw new AdviceError(
      say`Index ${show(name)} exists already. Pass ${option('append')} to add to it, or ${option('replace')}.`,
      'INDEX_EXISTS',
    );
  }
  const existing = exists ? openDataset(store, name) : undefined;
  const features = source.features({
    ...wantedFor(options, existing),
    isForFeatures: existing?.kind === 'features',
  });
  if (features && options.time !== undefined)
    throw new InputError(
      source.input,
      say`It holds features, and ${option('time')} is for a table of points or boxes.`,
    );
  if (!features && options.toLonLat)
    throw new InputError(
      source.input,
      say`It names no coordinate system, so ${option('toLonLat')} cannot convert it.`,
    );
  if (existing && (features !== undefined) !== (existing.kind === 'features'))
    throw unfitIndex(name, `holds ${existing.kind}, and the file does not`);
  if (options.packed && features)
    throw new InputError(
      source.input,
      say`It holds geometries, and only intervals, points and boxes can be packed. Drop ${option('packed')}.`,
    );
  if (options.packed && existing && !existing.isPacked) throw unfitIndex(name, 'is not packed');
  const report = features
    ? importFeatures(store, name, source, features, options)
    : importRows(store, name, source, options, existing);
  if (options.replace && report.stored === 0 && report.invalid > 0)
    throw new InputError(
      source.input,
      'No row is valid, so nothing is replaced. Check the columns and the format.',
    );
  return report;
}

function hasIndex(store: Store, name: string): boolean {
  return store.list().some((index) => index.name === name);
}
