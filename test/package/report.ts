import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';

const HEADER = `// The public interface of spanlite, as its published types declare it.
// \`npm run test:package\` fails if this is out of date, and \`npm run test:package -- -u\` renews it.`;

/** The declarations that each entry point exports, and those that they mention, without comments and by name. */
export function reportInterface(program: ts.Program, installed: string) {
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
  const original = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

  const statementsOf = (symbol: ts.Symbol) =>
    (original(symbol).declarations ?? [])
      .map((node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
      .filter(({ parent }) => parent && ts.isSourceFile(parent) && parent.fileName.startsWith(installed));

  const print = (symbol: ts.Symbol) =>
    statementsOf(symbol)
      .map((node) => printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()))
      .map((text) => text.replace(/^(export )?(declare )?/, ''))
      .join('\n');

  const section = (title: string, symbols: ts.Symbol[]) => [
    `// ---- ${title}`,
    ...symbols
      .toSorted((a, b) => a.name.localeCompare(b.name, 'en'))
      .map((symbol) => {
        const { name } = original(symbol);
        return (name === symbol.name ? '' : `// Exported as ${symbol.name}\n`) + print(symbol);
      }),
  ];

  const { exports } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const entryPoints = Object.keys(exports)
    .filter((subpath) => exports[subpath].require)
    .map((subpath) => {
      const file = program.getSourceFile(join(installed, exports[subpath].require.types))!;
      const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(file)!);
      return { name: subpath.replace('.', 'spanlite'), symbols };
    });

  const reached = new Set(entryPoints.flatMap(({ symbols }) => symbols.map(original)));
  const exportedCount = reached.size;
  const follow = (node: ts.Node): void => {
    const symbol = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    if (symbol && statementsOf(symbol).length > 0) reached.add(original(symbol));
    ts.forEachChild(node, follow);
  };
  for (const symbol of reached) statementsOf(symbol).forEach(follow);

  const parts = [
    HEADER,
    ...entryPoints.flatMap(({ name, symbols }) => section(name, symbols)),
    ...section('Mentioned above, but not exported', [...reached].slice(exportedCount)),
  ];
  return `${parts.join('\n\n')}\n`;
}
