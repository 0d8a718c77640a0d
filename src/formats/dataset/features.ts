// A feature index as a dataset.
import { invalid } from '../../errors.js';
import type { FeatureIndex } from '../../geo/index.js';
import { pathsOf, wrapBox } from '../../geo/internal.js';
import type { Group, Id, Neighbor, Rectangle } from '../../index.js';
import { compareIds } from '../../util/labels.js';
import { Keys } from '../parse/keys/spelling.js';
import { type DataItem, type Dataset, isPoint, mapLazily, nearestOf, type Question } from './dataset.js';

export function featureDataset(index: FeatureIndex): Dataset {
  const get = (id: Id): DataItem => {
    const { group, properties } = index.describe(id) ?? {};
    return { id, coordinates: [], group, data: properties ?? undefined };
  };
  const search = ({ coordinates, group, geometry }: Question): Id[] => {
    if (geometry) return index.searchGeometry(geometry, { group });
    const [x1, y1, x2, y2] = coordinates as number[];
    return x1 === x2 && y1 === y2
      ? index.search(x1, y1, { group })
      : index.searchRange(x1, y1, x2, y2, { group });
  };
  return {
    name: index.name,
    kind: 'features',
    index,
    coordinates: 4,
    keys: new Keys({ key: 'number', closed: true }),
    profile: undefined,
    isGeographic: true,
    size: index.size,
    dataColumns: undefined,
    extent() {
      const box = index.extent;
      return box && [box.x1, box.y1, box.x2, box.y2];
    },
    groups: () => index.groups(),
    all: () =>
      mapLazily(index.scan(), ({ id, group, feature }) => ({
        id,
        coordinates: [],
        group,
        data: feature.properties ?? undefined,
        feature,
      })),
    find: (question) => mapLazily(search(question).sort(compareIds), get),
    count: (question) => search(question).length,
    get,
    nearest(question, { limit, maxDistance, metric }) {
      const { coordinates, group } = question;
      const [x1, y1, x2, y2] = coordinates as number[];
      if (isPoint(question)) return index.nearest(x1, y1, { group, limit, maxDistance, metric });
      const windows = wrapBox(x1, y1, x2, y2, () => index.extent);
      return nearestOf(
        windows.flatMap((box) => nearestToBox(index, box, group, limit)),
        limit,
      );
    },
  };
}

/** Where a feature and a box do not meet, the shortest way between them ends at a vertex of one of them. */
function nearestToBox(
  index: FeatureIndex,
  box: Rectangle,
  group: Group | undefined,
  limit: number,
): Neighbor[] {
  const { x1, y1, x2, y2 } = box;
  const found = index.searchRange(x1, y1, x2, y2, { group }).map((id) => ({ id, distance: 0 }));
  if (found.length >= limit) return found;
  if (!Number.isFinite(x2 - x1 + y2 - y1))
    throw invalid('The distance to a feature is measured from a box without open sides.');
  for (const x of [x1, x2])
    for (const y of [y1, y2]) for (const near of index.nearest(x, y, { group, limit })) found.push(near);
  // Twice the distance so far leaves room for rounding.
  const reach = 2 * (nearestOf(found, limit).at(-1)?.distance ?? 0);
  for (const id of index.searchRange(x1 - reach, y1 - reach, x2 + reach, y2 + reach, { group })) {
    let distance = Infinity;
    for (const { positions } of pathsOf(index.get(id)?.geometry)) {
      for (const [x, y] of positions)
        distance = Math.min(distance, Math.hypot(Math.max(x1 - x, 0, x - x2), Math.max(y1 - y, 0, y - y2)));
    }
    found.push({ id, distance });
  }
  return found;
}
