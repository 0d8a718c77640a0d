import * as z from 'zod/mini';
import { show, SpanliteError } from '../../errors.js';
import type { PieceStore } from './piece-store.js';

const stateSchema = z.object({
  /** The number of features. */
  size: z.int().check(z.nonnegative()),
  /** For the next feature that has no id. */
  nextId: z.number(),
  /** Whether every feature is a single point, so that the boxes are the geometry. */
  onlyPoints: z.boolean(),
  crs: z.optional(z.string()),
  /** The well-known text of `crs`, if that is a code and the imported file defined it. */
  crsDefinition: z.optional(z.string()),
});

/** What a feature index keeps in the role of its rectangle set. */
export type State = z.infer<typeof stateSchema>;

export const EMPTY: State = { size: 0, nextId: 0, onlyPoints: true };

/** Replaces the state during a load. It is never committed. */
const LOADING = 'loading';

export function readState({ index, set }: PieceStore): State {
  const role = index.read(() => index.role);
  if (role?.name !== 'features') throw notFeatures(set.name);
  if (role.state === LOADING) {
    throw new SpanliteError(
      'BUSY',
      `Index ${show(set.name)} is being loaded. The iterable and the callbacks cannot use it.`,
    );
  }
  const state = stateSchema.safeParse(role.state).data;
  if (state) return state;
  throw new SpanliteError('CORRUPT', `The totals of index ${show(set.name)} are damaged. Restore a backup.`);
}

/** Every write to the index must end with this, inside its transaction. */
export function writeState({ index }: PieceStore, state: State): void {
  index.role = { name: 'features', state: { ...state, onlyPoints: state.onlyPoints || state.size === 0 } };
}

/** Blocks every handle from using the index until `writeState`. */
export function markLoading({ index }: PieceStore): void {
  index.role = { name: 'features', state: LOADING };
}

export function notFeatures(name: string): SpanliteError {
  return new SpanliteError(
    'INDEX_MISMATCH',
    `Index ${show(name)} is not a feature index. Open it as the kind that list() shows, or use another name.`,
  );
}
