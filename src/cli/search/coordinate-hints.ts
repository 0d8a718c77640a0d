// A query in the wrong units, or with its axes swapped, finds nothing, but is not an error. These notes say why.
import { show } from '../../errors.js';
import type { Dataset, Question } from '../../formats/dataset/dataset.js';
import { goesWith } from '../../formats/import/coordinate-system.js';
import { describeCrs, fitsDegrees, holdsDegrees, transposed } from '../../formats/parse/geo/crs.js';
import type { FeatureFile } from '../../formats/parse/geo/records.js';
import { Region } from '../../geo/internal.js';
import type { Rectangle } from '../../index.js';
import { tell } from '../output.js';

/** An index that names no system, and has a coordinate above this, may well be in metres or feet. */
const LEAST_PROJECTED = 10_000;

/** Warns if the question does not seem to be in the coordinates of the index. */
export function tellOfCoordinates(dataset: Dataset, question: Question): void {
  const { crs, extent, box } = placesOf(dataset, question);
  if (!extent || !box) return;
  const index = `index ${show(dataset.name)}`;
  const { x1, y1, x2, y2 } = extent;
  if (dataset.isGeographic && holdsDegrees(crs, extent) && fitsDegrees(extent)) {
    const isOffGlobe = box.y1 > 90 || box.y2 < -90;
    if (isOffGlobe && !fitsDegrees(transposed(box)))
      tell(
        `The query is not in degrees, and ${index} is. For --queries, --to-lonlat converts a file that names its system.`,
      );
    else if (isOffGlobe || (!meet(box, extent) && meet(transposed(box), extent)))
      tell(
        `The query lies ${isOffGlobe ? 'beyond a pole' : `outside ${index}`}, so its axes may be swapped. Give the longitude first.`,
      );
  } else if (fitsDegrees(box) && crs !== undefined && !holdsDegrees(crs, extent)) {
    tell(
      `The query looks like longitude and latitude, but ${index} is in ${describeCrs(crs)}. Ask in its units, or import the file with --to-lonlat.`,
    );
  } else if (
    fitsDegrees(box) &&
    Math.max(-x1, -y1, x2, y2) > LEAST_PROJECTED &&
    Number.isFinite(x2 - x1 + y2 - y1) &&
    dataset.count(question) === 0
  ) {
    tell(`If the query is in degrees: ${index} is not. It runs from ${x1},${y1} to ${x2},${y2}.`);
  }
}

/** Warns if the queries and the index name different coordinate systems whose numbers look alike. */
export function tellOfOtherSystem(dataset: Dataset, file: FeatureFile, question: Question): void {
  const { crs, extent, box } = placesOf(dataset, question);
  if (!extent || !box || crs === undefined || file.crs === undefined) return;
  if (dataset.kind !== 'features' || holdsDegrees(crs, extent) !== fitsDegrees(box)) return;
  if (goesWith(dataset.index, extent, file, box)) return;
  tell(
    `The queries are in ${describeCrs(file.crs)}, and index ${show(dataset.name)} is in ${describeCrs(crs)}, so the answers may be wrong. Read both with --to-lonlat.`,
  );
}

function placesOf(
  dataset: Dataset,
  { coordinates, geometry }: Question,
): { crs?: string; extent?: Rectangle; box?: Rectangle } {
  if (dataset.kind === 'intervals') return {};
  const [x1, y1, x2, y2] = coordinates as number[];
  return {
    crs: dataset.kind === 'features' ? dataset.index.crs : undefined,
    extent: dataset.index.extent,
    box: geometry ? new Region(geometry).extent : { x1, y1, x2, y2 },
  };
}

/** A box that crosses 180° is assumed to meet any longitude. */
function meet(box: Rectangle, extent: Rectangle): boolean {
  return (
    (box.x1 > box.x2 || (box.x1 <= extent.x2 && box.x2 >= extent.x1)) &&
    box.y1 <= extent.y2 &&
    box.y2 >= extent.y1
  );
}
