// A coordinate system with every part of its definition understood. proj4 ignores whatever it does not recognize
// in a definition, so it never sees the text of one. It gets only what is in a `System`.
import type { Datum } from './datums.js';

/** Parameters under their names in PROJ, in degrees and metres. */
export type ProjParameters = Record<string, number | string>;

export interface System {
  /** The projection, the ellipsoid and the prime meridian. */
  parameters: ProjParameters;
  /** The size of one unit of the coordinates, in metres or, without a projection, in degrees. */
  unit: number;
  /** The directions in which x and y grow. */
  axes: Axes;
  datum: Datum;
}

export type Axes = 'east north' | 'west south' | 'south west';

/** The value that a parameter has if it is left out. */
export function defaultOf(parameter: string): number {
  return parameter === 'k' ? 1 : 0;
}

/** Whether two values differ only by the rounding of a definition's decimals. */
export function isNear(a: number, b: number): boolean {
  return Math.abs(a - b) <= 1e-8 * Math.max(1, Math.abs(a));
}

/** Whether both are the same system, parameter by parameter. */
export function isSameSystem(a: System, b: System): boolean {
  const agrees = (name: string): boolean => {
    const [first, second] = [a, b].map(({ parameters }) => parameters[name] ?? defaultOf(name));
    return typeof first === 'number' && typeof second === 'number' ? isNear(first, second) : first === second;
  };
  return (
    a.datum.name === b.datum.name &&
    a.axes === b.axes &&
    isNear(a.unit, b.unit) &&
    Object.keys({ ...a.parameters, ...b.parameters }).every(agrees)
  );
}
