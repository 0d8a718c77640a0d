// The little that we must know of SQL as text. SQLite itself checks what it means.

export const ROWID_NAMES = ['rowid', '_rowid_', 'oid'];

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function quoteText(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** SQLite compares names without regard to the case of ASCII letters. */
export function foldName(name: string): string {
  return name.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

const COMMENT = /--[^\n]*|\/\*[^]*?(?:\*\/|$)/;
const QUOTED = /'(?:[^']|'')*'|"(?:[^"]|"")*"|`(?:[^`]|``)*`|\[[^\]]*\]/;
const TOKEN = new RegExp(`${COMMENT.source}|${QUOTED.source}|[\\w$\\x80-\\uffff]+|\\s+|[^]`, 'g');

/** Words, quoted text and single signs. A comment becomes a space, so the tokens can be joined again. */
function tokensOf(sql: string): string[] {
  return Array.from(sql.matchAll(TOKEN), ([token]) => (/^(--|\/\*)/.test(token) ? ' ' : token));
}

function wordAfter(tokens: string[], at: number): string {
  return tokens.find((token, i) => i > at && token.trim() !== '') ?? '';
}

function unquote(token: string): string {
  return /^["'`[]/.test(token) ? token.slice(1, -1).replaceAll(token[0].repeat(2), token[0]) : token;
}

/** Splits the tokens after an opening parenthesis at its own commas. `end` is where it closes, or -1. */
function listAt(tokens: string[], open: number): { items: string[]; end: number } {
  const items = [''];
  for (let at = open + 1, depth = 0; at < tokens.length; at++) {
    const token = tokens[at];
    depth += token === '(' ? 1 : token === ')' ? -1 : 0;
    if (depth < 0) return { items: items.map((item) => item.trim()), end: at };
    if (depth === 0 && token === ',') items.push('');
    else items[items.length - 1] += token;
  }
  return { items, end: -1 };
}

/** The expression in parentheses and without comments. Returns undefined if it would reach outside them. */
export function enclose(sql: string): string | undefined {
  const tokens = ['(', ...tokensOf(sql), ')'];
  const { items, end } = listAt(tokens, 0);
  const isBroken = tokens.some((token) => /^[;'"`[]$/.test(token));
  return end === tokens.length - 1 && items.length === 1 && !isBroken ? `(${items[0]})` : undefined;
}

/** The indexed expressions and the condition of a `CREATE INDEX` statement on a table with these columns. */
export function parseIndex(sql: string, columns: string[]): { terms: string[]; where: string | undefined } {
  const names = new Set([...columns.map(foldName), ...ROWID_NAMES]);
  // In a schema, SQLite takes a double-quoted word that names nothing for text. In a trigger, many builds do not.
  const tokens = tokensOf(sql).map((token, at, all) => {
    const isValue = token.startsWith('"') && !/^[(.]$/.test(wordAfter(all, at));
    return isValue && !names.has(foldName(unquote(token))) ? quoteText(unquote(token)) : token;
  });
  const { items, end } = listAt(tokens, tokens.indexOf('('));
  const rest = tokens.slice(end + 1).join('');
  return {
    terms: items.map((item) => item.replace(/(?<=[\s)'"`\]])(ASC|DESC)$/i, '')),
    where: /^\s*WHERE([^]+)/i.exec(rest)?.[1],
  };
}

/** A column's default as an expression. A default that is only a name, quoted or not, stands for that text. */
export function parseDefault(sql: string): string {
  const text = tokensOf(sql).join('').trim();
  const isName =
    tokensOf(text).length === 1 && !/^(['\d]|(null|true|false|current_(date|time|timestamp))$)/i.test(text);
  return isName ? quoteText(unquote(text)) : text;
}

/** Every word of an expression that could be the name of a column, folded. */
export function namesIn(sql: string): Set<string> {
  return new Set(tokensOf(sql).map((token) => foldName(unquote(token))));
}

const KEYWORD = /^(and|between|case|cast|else|escape|from|in|is|not|or|then|when)$/;

/** The functions that an expression calls, folded. */
export function functionsIn(sql: string): string[] {
  return tokensOf(sql)
    .filter((token, at, all) => /^[\w"`[\x80-\uffff]/.test(token) && wordAfter(all, at) === '(')
    .map((token) => foldName(unquote(token)))
    .filter((name) => !KEYWORD.test(name));
}

const DATE_FUNCTION = /^(date|time|datetime|julianday|unixepoch|strftime|timediff)$/i;

/** Whether an expression reads the clock or the time zone. SQLite calls its date functions deterministic even then. */
export function readsClock(sql: string): boolean {
  const tokens = tokensOf(sql).filter((token) => token.trim() !== '');
  return tokens.some((token, at) => {
    if (!DATE_FUNCTION.test(token) || tokens[at + 1] !== '(') return false;
    const { items } = listAt(tokens, at + 1);
    const time = items[Number(/^strftime$/i.test(token))];
    return !time || /^'subsec/i.test(time) || items.some((item) => /^'(now|localtime|utc)'$/i.test(item));
  });
}
