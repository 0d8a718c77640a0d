import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { open, SpanliteError, type Store, type StoreOptions } from 'spanlite';

/** A folder that is removed when the test ends. */
export function tempFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'spanlite-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function tempPath(name = 'test.db') {
  return join(tempFolder(), name);
}

/** A store that is closed when the test ends. For tests that damage the file or close the store themselves. */
export function uncheckedStore(target: Parameters<typeof open>[0] = tempPath(), options?: StoreOptions) {
  const store = open(target, { durability: 'normal', ...options });
  onTestFinished(() => store.close());
  return store;
}

/** A store on a real file that must pass verify() when the test ends. */
export function testStore(target: Parameters<typeof open>[0] = tempPath(), options?: StoreOptions) {
  const store = uncheckedStore(target, options);
  onTestFinished(() => expectSound(store));
  return store;
}

export function expectSound(store: Store) {
  expect(store.verify()).toEqual({ ok: true, problems: [] });
}

/** Asserts that `action` throws a SpanliteError with this code, and gives the error. */
export function expectError(action: () => unknown, code: string, message?: string | RegExp) {
  let error: unknown;
  try {
    action();
  } catch (thrown) {
    error = thrown;
  }
  expect(error).toBeInstanceOf(SpanliteError);
  const found = error as SpanliteError;
  expect(found.code, found.message).toBe(code);
  if (message) expect(found.message).toMatch(message);
  return found;
}

/** Integers ascending, then strings. */
export function compareIds(a: string | number, b: string | number) {
  if (typeof a !== typeof b) return typeof a === 'number' ? -1 : 1;
  return a < b ? -1 : a > b ? 1 : 0;
}

export function sorted<T extends string | number>(ids: Iterable<T>) {
  return [...ids].sort(compareIds);
}

export function* times<T>(count: number, make: (i: number) => T) {
  for (let i = 0; i < count; i++) yield make(i);
}
