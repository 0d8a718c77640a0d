// Keeps the coordinate system of a file with its index, and warns about suspicious coordinates.
import { show } from '../../errors.js';
import type { FeatureIndex } from '../../geo/index.js';
import type { Rectangle } from '../../index.js';
import { AdviceError, option, say, type Words } from '../advice.js';
import { describeCrs, fitsDegrees, holdsDegrees, isWgs84, systemOf, transposed } from '../parse/geo/crs.js';
import { placeAlike } from '../parse/geo/projection.js';
import { type FeatureFile, mapPositions } from '../parse/geo/records.js';
import { isSameSystem } from '../parse/geo/systems/system.js';

/** Checks one import into a feature index. A file may name its system last, so the check runs at the end. */
export class SystemCheck {
  /** The extent of the index before the import. Undefined if it was empty. */
  readonly #before: Rectangle | undefined;
  /** The extent of the file. */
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

  /** Throws if the file and the index are in different systems. Otherwise stores the system, and returns notes. */
  finish(): Words[] {
    const { index, file } = this;
    const extent = this.#extent.x1 <= this.#extent.x2 ? this.#extent : undefined;
    if (this.#before && extent && !goesWith(index, this.#before, file, extent)) {
      const [held, given] = [systemName(index.crs, this.#before), systemName(file.crs, extent)];
      throw new AdviceError(
        say`Index ${show(index.name)} is in ${held}, and the file is in ${given === held ? 'a different system of that name' : given}. Import both with ${option('toLonLat')}, or into separate indices.`,
        'INDEX_MISMATCH',
      );
    }
    // A file without coordinates must not change the system of the features that are already there.
    const crs = this.#before ? (index.crs ?? (extent && file.crs)) : (file.crs ?? index.crs);
    if (crs !== index.crs) index.setCrs(crs);
    const { definition } = file;
    if (definition && definition !== crs && crs === file.crs && !(this.#before && index.crsDefinition))
      index.setCrsDefinition(definition);
    return extent ? extentNotes(crs, extent) : [];
  }
}

/** Whether a file's coordinates can be compared with those of an index. */
export function goesWith(
  { crs, crsDefinition }: Pick<FeatureIndex, 'crs' | 'crsDefinition'>,
  held: Rectangle,
  file: FeatureFile,
  given: Rectangle,
): boolean {
  if (crs === undefined && file.crs === undefined) return true;
  // If only one side names a system, both must look like degrees, or neither.
  if (crs === undefined || file.crs === undefined)
    return holdsDegrees(crs, held) === holdsDegrees(file.crs, given);
  if (isWgs84(crs) && isWgs84(file.crs)) return true;
  const [ours, theirs] = [crsDefinition ?? crs, file.definition ?? file.crs];
  if (crs === file.crs && !areDifferentGrids(ours, theirs)) return true;
  const { x1, y1, x2, y2 } = given;
  return placeAlike(ours, theirs, [
    [x1, y1],
    [x2, y2],
  ]);
}

/** Two files may claim one code although the unit or a parameter of one definition was edited. */
function areDifferentGrids(...definitions: [string, string]): boolean {
  const [a, b] = definitions.map(systemOf);
  return !(a instanceof Error) && !(b instanceof Error) && !isSameSystem(a, { ...b, datum: a.datum });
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

/** Warns if the numbers cannot be longitudes and latitudes. `isClaimed` means that the file says they are. */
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
