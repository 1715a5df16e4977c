// Prints each entry point's names, and the declaration of every type that they lead to. It reads dist/types.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import ts from "typescript-5.4";

const root = join(import.meta.dirname, "..");
const { exports } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entries = Object.entries(exports).flatMap(([name, target]) => (target.require ? [[name, target.require]] : []));
const program = ts.createProgram(
  entries.map(([, { types }]) => join(root, types)),
  { module: ts.ModuleKind.NodeNext, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const declarations = new Map();

function follow(alias) {
  const symbol = alias.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
  for (const node of symbol.declarations ?? []) {
    const file = node.getSourceFile();
    const isTopLevel = node.parent === file || ts.isVariableDeclaration(node);
    if (!isTopLevel || !file.fileName.includes("dist/types/") || declarations.has(node)) continue;
    const text = printer.printNode(ts.EmitHint.Unspecified, node, file).replace(/^(export )?(declare )?/, "");
    declarations.set(node, { name: symbol.name, text });
    const visit = (child) => {
      const used = ts.isIdentifier(child) && checker.getSymbolAtLocation(child);
      if (used) follow(used);
      ts.forEachChild(child, visit);
    };
    visit(node);
  }
}

for (const [name, { types }] of entries) {
  const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(root, types))));
  console.log(
    `# config-injector${name.slice(1)}\n${symbols
      .map((symbol) => symbol.name)
      .sort((a, b) => (a < b ? -1 : 1))
      .join("\n")}\n`,
  );
  symbols.forEach(follow);
}
const sorted = [...declarations.values()].sort((a, b) => (a.name < b.name ? -1 : a.name > b.name ? 1 : 0));
console.log(`# Declarations\n${sorted.map(({ text }) => text).join("\n")}`);
