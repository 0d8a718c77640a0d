import { atPosition, invalid, show, SpanliteError } from '../../errors.js';
import type { Id, RectangleEntry } from '../../index.js';
import { ProgressMeter } from '../../util/progress.js';
import { checkLabel } from '../../util/validate.js';
import { cutAtAntimeridian, seemsToCross } from '../antimeridian.js';
import { outline } from '../outline.js';
import { firstPieceId, type PieceStore } from './piece-store.js';
import { splitPath } from '../split.js';
import { markLoading, type State, writeState } from './state.js';
import type { InputFeature, InsertFeaturesOptions, InsertFeaturesResult } from '../types.js';

/** Features are stored in batches, because the set cannot look up an id while it loads. */
const BATCH_BYTES = 2 ** 21;
const ENTRY_BYTES = 200;
/** Once the new pieces are this share of the old ones, one build at the end is faster than inserting more. */
const REPACK_SHARE = 1 / 3;

/** One write of features. It must run inside a transaction. */
export class FeatureLoader<F extends InputFeature> {
  readonly #result: InsertFeaturesResult = { stored: 0, skipped: 0 };
  readonly #state: State;
  readonly #batch = new Map<Id, RectangleEntry[]>();
  #batchBytes = 0;
  /** How many more pieces may go into the tree one by one. */
  #oneByOne: number;

  constructor(
    private readonly pieces: PieceStore,
    state: State,
    private readonly options: InsertFeaturesOptions<F>,
  ) {
    const { size } = pieces.set;
    this.#state = { ...state, size: size && state.size };
    this.#oneByOne = size * REPACK_SHARE;
  }

  addAll(features: Iterable<F>): InsertFeaturesResult {
    const meter = new ProgressMeter(
      this.options,
      'load',
      Array.isArray(features) ? features.length : undefined,
    );
    markLoading(this.pieces);
    let position = 0;
    for (const feature of features) {
      try {
        this.#add(feature, position);
      } catch (error) {
        throw atPosition(error, position, 'features');
      }
      position++;
      if (this.#batchBytes > BATCH_BYTES) this.#storeBatch();
      meter.advance(1);
    }
    meter.finish();
    this.#finish();
    return this.#result;
  }

  /** Returns whether the feature was stored. It must have a geometry. */
  addOne(feature: F, id: Id): boolean {
    this.#add(feature, 0);
    const { stored, skipped } = this.#result;
    if (skipped > 0)
      throw invalid(`Feature ${show(id)} has no positions, so no query could find it. Leave it out.`);
    if (stored > 0) this.#finish();
    return stored > 0;
  }

  #add(feature: F, position: number): void {
    const { options, pieces } = this;
    const state = this.#state;
    const parts = outline(feature);
    if (parts.paths.length === 0) {
      // A skipped feature uses up its number, so that every other feature's number is its position in the file.
      if (!options.id && (feature.id ?? null) === null) state.nextId++;
      this.#result.skipped++;
      return;
    }

    const id = options.id ? options.id(feature, position) : (feature.id ?? state.nextId);
    const first = firstPieceId(id);
    const group = options.group?.(feature, position) ?? undefined;
    if (group !== undefined) checkLabel(group, 'group');
    if (this.#batch.has(first) || pieces.set.has(first)) {
      if (options.onDuplicate === 'skip') return;
      if (options.onDuplicate !== 'replace') throw duplicate(id);
      pieces.remove(first);
      state.size--;
    }

    const crosses = seemsToCross(parts.paths);
    const paths = crosses && options.cutAntimeridian ? cutAtAntimeridian(parts.paths) : parts.paths;
    const entries = pieces.add(first, group, parts.text, paths.flatMap(splitPath));
    this.#batch.set(first, entries);
    this.#batchBytes += entries.length * (ENTRY_BYTES + String(first).length);
    if (crosses) this.#result.crossing = (this.#result.crossing ?? 0) + 1;
    this.#result.stored++;
    state.size++;
    state.onlyPoints &&= entries.length === 1 && parts.paths[0].positions.length === 1;
    if (typeof id === 'number') state.nextId = Math.max(state.nextId, id + 1);
  }

  #finish(): void {
    const { onProgress, signal } = this.options;
    this.#storeBatch();
    if (!this.pieces.set.isTreeValid()) {
      // The rebuild's own load phase would count from 0 a second time.
      this.pieces.set.rebuild({ signal, onProgress: (step) => step.phase === 'build' && onProgress?.(step) });
    }
    writeState(this.pieces, this.#state);
  }

  #storeBatch(): void {
    const entries = [...this.#batch.values()].flat();
    this.#batch.clear();
    this.#batchBytes = 0;
    this.#oneByOne -= entries.length;
    // Replacing also overwrites pieces that damage has left without their first piece.
    if (entries.length > 0)
      this.pieces.set.insertMany(entries, { onDuplicate: 'replace', deferBuild: this.#oneByOne < 0 });
  }
}

function duplicate(id: Id): SpanliteError {
  return new SpanliteError(
    'DUPLICATE_ID',
    `The id ${show(id)} is already there. Choose other ids, or set onDuplicate to 'skip' or 'replace'.`,
    { conflict: id },
  );
}
