// An entry's weight is a member of its data, which the index option `weight` names.
import { invalid, show } from '../errors.js';
import { isJsonObject } from '../util/json.js';

/** Returns undefined unless the member is a finite number. */
export function weightIn(data: unknown, member: string): number | undefined {
  const weight = isJsonObject(data) ? data[member] : undefined;
  // Adding zero turns -0 into 0.
  return Number.isFinite(weight) ? (weight as number) + 0 : undefined;
}

/** The same for data that a caller writes. */
export function parseWeight(data: unknown, member: string, id: unknown): number {
  const weight = weightIn(data, member);
  if (weight !== undefined) return weight;
  const found = isJsonObject(data) ? `it is ${show(data[member])}` : `its data is ${show(data)}`;
  throw invalid(
    `The weight of entry ${show(id)} must be a finite number in the member ${show(member)} of its data, but ${found}.`,
  );
}
