// The syntax of a coordinate system in well-known text: KEYWORD["name", 1.5, INNER[...]].
import { invalid, show, type SpanliteError } from '../../../../errors.js';

export interface Element {
  /** In upper case. */
  keyword: string;
  /** The texts, numbers and bare words directly inside it. */
  values: string[];
  children: Element[];
}

const MAX_DEPTH = 16;
const TOKEN = /\s*(?:(\w+)\s*[[(]|(?:"([^"]*(?:""[^"]*)*)"|([^\s,"[\]()]+)|([\])]))\s*(?:,|(?=[\])]|$)))/y;

/** Returns the outermost elements. Esri writes two: the horizontal system, and then the vertical one. */
export function parseElements(text: string): Element[] {
  const open: Element[] = [{ keyword: '', values: [], children: [] }];
  const unreadable = (at: number): SpanliteError =>
    invalid(`Its definition is not well-known text at ${show(text.slice(at, at + 24))}`);
  for (let at = 0; at < text.length; at = TOKEN.lastIndex) {
    TOKEN.lastIndex = at;
    const [token, keyword, quoted, bare, close] = TOKEN.exec(text) ?? [];
    const parent = open[open.length - 1];
    if (!token || open.length > MAX_DEPTH || (open.length === 1 && !keyword)) throw unreadable(at);
    if (keyword) {
      const element: Element = { keyword: keyword.toUpperCase(), values: [], children: [] };
      parent.children.push(element);
      open.push(element);
    } else if (close) open.pop();
    else parent.values.push(quoted ?? bare);
  }
  if (open.length > 1 || text === '') throw invalid('Its definition is cut short');
  return open[0].children;
}
