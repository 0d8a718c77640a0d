import { isJsonObject } from '../../util/json.js';

/**
 * A row of the application's table can hold values that JSON cannot. A blob becomes hexadecimal text, and a large
 * integer or an infinity becomes decimal text. Other data is returned as it is.
 */
export function asJson(data: unknown): unknown {
  if (!isJsonObject(data) || !Object.values(data).some(needsText)) return data;
  return Object.fromEntries(
    Object.entries(data).map(([name, value]) => [name, needsText(value) ? toText(value) : value]),
  );
}

function needsText(value: unknown): boolean {
  return (
    typeof value === 'bigint' || value === Infinity || value === -Infinity || value instanceof Uint8Array
  );
}

function toText(value: unknown): string {
  return value instanceof Uint8Array ? Buffer.from(value).toString('hex') : String(value);
}
