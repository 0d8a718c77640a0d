// A spreadsheet runs a cell that begins with one of these as a formula. An apostrophe before it prevents that.
const FORMULA = /^'*(?:[\t\r]|\s*[=+@-])/;
/** A signed number, or a strand, computes nothing. */
const HARMLESS = /^[+-](\d+(\.\d*)?(e[+-]?\d+)?)?$/i;

export function guardFormula(text: string): string {
  return FORMULA.test(text) && !HARMLESS.test(text) ? `'${text}` : text;
}

export function unguardFormula(text: string): string {
  return text.startsWith("'") && guardFormula(text.slice(1)) === text ? text.slice(1) : text;
}
