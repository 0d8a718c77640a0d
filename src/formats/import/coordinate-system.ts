// Keeps the coordinate system of a file with its index, and says what is odd about the coordinates.
import { show } from '../../errors.js';
import type { FeatureIndex } from '../../geo/index.js';
import type { Rectangle } from '../../index.js';
import { AdviceError, option, say, type Words } from '../advice.js';
import { describeCrs, fitsDegrees, holdsDegrees, isWgs84, transposed } from '../parse/geo/crs.js';
import { placeAlike } from '../parse/geo/projection.js';
import { type FeatureFile, mapPositions } from '../parse/geo/records.js';

/** Follows one import into a feature index. A file may name its system last, so the verdict comes at the end. */
export class SystemCheck {
  /** Of the index before the import. Undefined if it was empty. */
  readonly #before: Rectangle | undefined;
  /** Of the file. */
  readonly #extent = { x1: Infinity, y1: Infinity, x2: -Infinity, y2: -Infinity };

  constructor(
    private readonly index: FeatureIndex,
    private readonly file: FeatureFile,
  ) {
    this.#before = index.extent;
  }

  add(geometry: unknown): void {
    const extent = this.#extent;
    mapPositions(geometry, (position) => {
      extent.x1 = Math.min(extent.x1, position[0]);
      extent.y1 = Math.min(extent.y1, position[1]);
      extent.x2 = Math.max(extent.x2, position[0]);
      extent.y2 = Math.max(extent.y2, position[1]);
      return position;
    });
  }

  /** Throws if the file does not go with what the index held. Otherwise keeps its system, and gives notes. */
  finish(): Words[] {
    const { index, file } = this;
    const extent = this.#extent.x1 <= this.#extent.x2 ? this.#extent : undefined;
    if (this.#before && extent && !goesWith(index.crs, this.#before, file, extent)) {
      const [held, given] = [systemName(index.crs, this.#before), systemName(file.crs, extent)];
      throw new AdviceError(
        say`Index ${show(index.name)} is in ${held}, and the file is in ${given}. Import both with ${option('toLonLat')}, or into an index each.`,
        'INDEX_MISMATCH',
      );
    }
    // A file that adds nothing says nothing about what is there.
    const crs = this.#before ? (index.crs ?? (extent && file.crs)) : (file.crs ?? index.crs);
    if (crs !== index.crs) index.setCrs(crs);
    return extent ? extentNotes(crs, extent) : [];
  }
}

/** Whether a file's coordinates can be compared with those of an index. */
export function goesWith(
  crs: string | undefined,
  held: Rectangle,
  file: FeatureFile,
  given: Rectangle,
): boolean {
  if (crs === undefined && file.crs === undefined) return true;
  // Where one side names no system, only the size of its numbers can tell.
  if (crs === undefined || file.crs === undefined)
    return holdsDegrees(crs, held) === holdsDegrees(file.crs, given);
  if (crs === file.crs || (isWgs84(crs) && isWgs84(file.crs))) return true;
  const { x1, y1, x2, y2 } = given;
  return placeAlike(crs, file.definition ?? file.crs, [
    [x1, y1],
    [x2, y2],
  ]);
}

function systemName(crs: string | undefined, extent: Rectangle): string {
  if (crs !== undefined) return describeCrs(crs);
  return fitsDegrees(extent) ? 'longitude and latitude' : 'units that are not degrees';
}

function extentNotes(crs: string | undefined, extent: Rectangle): Words[] {
  if (crs === undefined || holdsDegrees(crs, extent)) return latitudeNotes(extent, crs !== undefined);
  return [
    say`The coordinates are in ${describeCrs(crs)}, and queries must be too. ${option('toLonLat')} would convert them to longitude and latitude.`,
  ];
}

/** Says so if the numbers cannot be longitudes and latitudes. `isClaimed`: the file says that they are. */
export function latitudeNotes(extent: Rectangle, isClaimed: boolean): Words[] {
  if (fitsDegrees(extent)) return [];
  const { x1, y1, x2, y2 } = extent;
  if (fitsDegrees(transposed(extent)))
    return [
      `y reaches ${Math.abs(y1) > Math.abs(y2) ? y1 : y2}, which no latitude does. If these are places, longitude and latitude may be swapped.`,
    ];
  const verdict = isClaimed
    ? 'The file calls them longitudes and latitudes, which they cannot be'
    : 'They are not degrees, and the file names no coordinate system';
  return [
    `The coordinates run from ${x1}, ${y1} to ${x2}, ${y2}. ${verdict}. Queries must be in the same units.`,
  ];
}
