import { checkIterable } from '../util/validate.js';
import { hash } from './addresses.js';
import {
  type AbsAddress,
  type AbsRange,
  type AddressOrRange,
  type AnyAddress,
  checkAddress,
  checkRange,
  type RangeOf,
} from './shapes.js';

/** A `Set` whose members are compared by value. It keeps frozen copies, in the order of insertion. */
abstract class ValueSet<T extends AddressOrRange> implements Iterable<T> {
  readonly #members = new Map<string, T>();

  /** Makes a set of these values, by default none. */
  constructor(values?: Iterable<T> | null) {
    checkIterable(values ?? [], 'values');
    for (const value of values ?? []) this.add(value);
  }

  /** The number of members. */
  get size(): number {
    return this.#members.size;
  }

  /** Adds the value unless an equal one is there, and returns this set. */
  add(value: T): this {
    const copy = this.frozenCopy(value);
    const key = hash(copy);
    if (!this.#members.has(key)) this.#members.set(key, copy);
    return this;
  }

  /** Whether an equal value is there. */
  has(value: T): boolean {
    return this.#members.has(hash(value));
  }

  /** Removes the equal value, and returns whether it was there. */
  delete(value: T): boolean {
    return this.#members.delete(hash(value));
  }

  /** Removes every member. */
  clear(): void {
    this.#members.clear();
  }

  /** Calls `visit` with each member. */
  forEach(visit: (value: T, key: T, set: this) => void, thisArg?: unknown): void {
    for (const value of this) visit.call(thisArg, value, value, this);
  }

  /** The members. */
  values(): IterableIterator<T> {
    return this.#members.values();
  }

  /** The members. */
  keys(): IterableIterator<T> {
    return this.values();
  }

  /** Each member twice, as in `Set`. */
  *entries(): IterableIterator<[T, T]> {
    for (const value of this) yield [value, value];
  }

  /** The members. */
  [Symbol.iterator](): IterableIterator<T> {
    return this.values();
  }

  /** A new set of what is in either. */
  union(other: Iterable<T>): this {
    return this.#setOf([...this, ...this.#setOf(other)]);
  }

  /** A new set of what is in both. */
  intersection(other: Iterable<T>): this {
    return this.difference(this.difference(other));
  }

  /** A new set of the members that are not in `other`. */
  difference(other: Iterable<T>): this {
    const unwanted = this.#setOf(other);
    return this.#setOf([...this].filter((value) => !unwanted.has(value)));
  }

  /** A new set of what is in exactly one of the two. */
  symmetricDifference(other: Iterable<T>): this {
    const others = this.#setOf(other);
    return this.difference(others).union(others.difference(this));
  }

  /** Whether every member is in `other`. */
  isSubsetOf(other: Iterable<T>): boolean {
    return this.difference(other).size === 0;
  }

  /** Whether all of `other` is in this set. */
  isSupersetOf(other: Iterable<T>): boolean {
    return this.#setOf(other).isSubsetOf(this);
  }

  /** Whether no member is in `other`. */
  isDisjointFrom(other: Iterable<T>): boolean {
    return this.difference(other).size === this.size;
  }

  /** @internal Throws for a value of the wrong kind. */
  protected abstract frozenCopy(value: T): T;

  #setOf(values: Iterable<T>): this {
    checkIterable(values, 'other set');
    return new (this.constructor as new (values: Iterable<T>) => this)(values);
  }
}

/**
 * A set of addresses, compared by value, with the members of `Set`.
 *
 * @example
 * ```ts
 * import { absAddress, AddressSet } from 'spanlite/sheet';
 *
 * const seen = new AddressSet([absAddress(0, 1, 2), absAddress(0, 1, 2)]);
 * seen.size; // => 1
 * seen.has({ sheet: 0, row: 1, column: 2 }); // => true
 * ```
 */
export class AddressSet<T extends AnyAddress = AbsAddress> extends ValueSet<T> {
  /** @internal */
  protected override frozenCopy(address: T): T {
    return frozen(checkAddress(address));
  }
}

/**
 * A set of ranges, compared by value, with the members of `Set`. Ranges that only overlap are different members.
 *
 * @example
 * ```ts
 * import { absRange, RangeSet } from 'spanlite/sheet';
 *
 * const selection = new RangeSet([absRange(0, 0, 0, 2, 2)]);
 * selection.has(absRange(0, 0, 0, 2, 2)); // => true
 * selection.has(absRange(0, 0, 0, 1, 1)); // => false
 * ```
 */
export class RangeSet<T extends RangeOf<AnyAddress> = AbsRange> extends ValueSet<T> {
  /** @internal */
  protected override frozenCopy(range: T): T {
    const { first, last } = checkRange(range);
    return frozen({ first: frozen(first), last: frozen(last) } as T);
  }
}

function frozen<T extends object>(value: T): T {
  return Object.freeze({ ...value });
}
