// The join by true geometry. Each shape of one side is a search of the other, so no pair is found twice.
import { invalid, show } from '../../errors.js';
import type { Group, Id, RectangleSet } from '../../index.js';
import { parseFlag } from '../../spatial/arguments.js';
import { lazyBatches } from '../../storage/lazy-result.js';
import { nextDown, nextUp } from '../../util/doubles.js';
import { checkOptions } from '../../util/validate.js';
import { featureIdOf, isFirstPiece, type PieceStore } from '../pieces/piece-store.js';
import { PieceRegion } from '../region.js';
import { FeatureReader } from './feature-reader.js';
import { type Scope, searchPoint, searchRegion, searchWindow } from './queries.js';

type Pair = [Id, Id];

/** A shape of the side that asks. */
interface Probe {
  id: Id;
  group: Group | undefined;
  search(scope: Scope): Id[];
}

/** A batch ends when it has this many pairs and probes together. */
const BATCH_SIZE = 512;

/** `other` is the reader of a feature index, or else what the caller passed. */
export function joinFeatures(
  own: FeatureReader,
  other: unknown,
  options: unknown,
): Generator<Pair, void, undefined> {
  const sameGroup = parseFlag(checkOptions(options, ['sameGroup']).sameGroup, 'sameGroup', true);
  const set = other instanceof FeatureReader ? other.pieces.set : checkRectangleSet(other);
  // A search builds the trees of a set that awaits that, which cannot be done in the reads below.
  set.intersects(0, 0, 0, 0);

  function* batches(): Generator<Pair[]> {
    if (!(other instanceof FeatureReader)) yield* pairsOf(boxesOf(set, own), own, sameGroup, true);
    else if (shouldAsk(other, own)) yield* pairsOf(featuresOf(other, own), own, sameGroup, true);
    else yield* pairsOf(featuresOf(own, other), other, sameGroup, false);
  }
  return lazyBatches([own.pieces.index, set.entrySet.index], batches());
}

function checkRectangleSet(value: unknown): RectangleSet {
  const { entrySet } = Object(value) as Partial<RectangleSet>;
  if (entrySet?.index.kind.name === 'rectangleSet') return value as RectangleSet;
  throw invalid(`join() takes a feature index or a rectangle set, not ${show(value)}.`);
}

/** Points make the cheapest searches. Otherwise the side with fewer features makes fewer searches. */
function shouldAsk(side: FeatureReader, other: FeatureReader): boolean {
  const [a, b] = [side, other].map((reader) => reader.scopeOf(undefined).state);
  return a.onlyPoints === b.onlyPoints ? a.size < b.size : a.onlyPoints;
}

function* pairsOf(
  probes: Iterable<Probe>,
  asked: FeatureReader,
  sameGroup: boolean,
  isAskedFirst: boolean,
): Generator<Pair[]> {
  // A search cannot be limited to the features that have no group.
  const mustSift = sameGroup && asked.pieces.hasGroups;
  let batch: Pair[] = [];
  let probed = 0;
  for (const { id, group, search } of probes) {
    for (const hit of search(asked.scopeOf(sameGroup ? group : undefined))) {
      if (mustSift && group === undefined && asked.cache.describe(hit).group !== undefined) continue;
      batch.push(isAskedFirst ? [hit, id] : [id, hit]);
    }
    if (++probed + batch.length < BATCH_SIZE) continue;
    yield batch;
    [batch, probed] = [[], 0];
  }
  yield batch;
}

/** The entries of a set that are near any feature of `asked`. Neighbours come together, which suits the cache. */
function* boxesOf(set: RectangleSet, asked: FeatureReader): Generator<Probe> {
  const { extent } = asked.pieces.set;
  if (!extent) return;
  const isClosed = set.bounds === 'closed';
  const lastOf = (low: number, end: number): number => (isClosed || low === end ? end : nextDown(end));
  for (const entry of set.scan(extent.x1, extent.y1, nextUp(extent.x2), nextUp(extent.y2))) {
    const { id, group, x1, y1 } = entry;
    const window = { x1, y1, x2: lastOf(x1, entry.x2), y2: lastOf(y1, entry.y2) };
    const isPoint = x1 === window.x2 && y1 === window.y2;
    yield {
      id,
      group,
      search: (scope) => (isPoint ? searchPoint(scope, x1, y1) : searchWindow(scope, window)),
    };
  }
}

function* featuresOf(side: FeatureReader, asked: FeatureReader): Generator<Probe> {
  if (!side.scopeOf(undefined).state.onlyPoints) return yield* regionsOf(side.pieces);
  for (const probe of boxesOf(side.pieces.set, asked)) yield { ...probe, id: featureIdOf(probe.id) };
}

/** They are made from the stored pieces, so that a feature that was cut at 180° stays cut. */
function* regionsOf(pieces: PieceStore): Generator<Probe> {
  for (const { id, group } of pieces.set.scan()) {
    // In the order of ids, all first pieces come before the others.
    if (!isFirstPiece(id)) return;
    const region = new PieceRegion(pieces.allOf(id));
    yield { id: featureIdOf(id), group, search: (scope) => searchRegion(scope, region) };
  }
}
