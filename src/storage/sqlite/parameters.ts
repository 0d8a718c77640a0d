// For drivers that bind parameters only by their number.

/** A parameter, or else a string, a quoted name or a comment, in which there is none. */
const TOKEN = /(\?\d*|[@:]\w+)|'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*]|--.*|\/\*[^]*?\*\//g;

/** Replaces each parameter of a statement. `index` counts from 0, in the order that SQLite numbers them. */
export function replaceParameters(sql: string, replace: (mark: string, index: number) => string): string {
  const named = new Map<string, number>();
  let count = 0;
  return sql.replace(TOKEN, (token, mark?: string) => {
    if (mark === undefined) return token;
    const index =
      mark === '?' ? count : mark[0] === '?' ? Number(mark.slice(1)) - 1 : (named.get(mark) ?? count);
    named.set(mark, index);
    count = Math.max(count, index + 1);
    return replace(mark, index);
  });
}

/** Returns a function that lists a call's values by number. Values for named parameters come in one object. */
export function parameterLister(sql: string): (parameters: unknown[]) => unknown[] {
  const names: (string | undefined)[] = [];
  replaceParameters(sql, (mark, index) => {
    names[index] = mark[0] === '?' ? undefined : mark.slice(1);
    return mark;
  });
  if (!names.some(Boolean)) return (parameters) => parameters;
  return (parameters) => {
    const isRecord = (value: unknown): boolean => value === Object(value) && !ArrayBuffer.isView(value);
    const named = parameters.find(isRecord) as Record<string, unknown>;
    const unnamed = parameters.filter((value) => value !== named);
    return Array.from(names, (name) => (name === undefined ? unnamed.shift() : named[name]));
  };
}
