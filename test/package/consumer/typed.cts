import { open, type Store } from 'spanlite';
import { importFile } from 'spanlite/formats';
import { featureIndex } from 'spanlite/geo';
import { StringPool } from 'spanlite/sheet';

export const store: Store = open(':memory:');

export function describe(given: Store): number[] {
  // @ts-expect-error A path is a string.
  importFile(given, 'rows', 1);
  return [featureIndex(given, 'areas').size, new StringPool(given, 'words').add('north')];
}
