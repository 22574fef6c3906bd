// Writes docs/reference.md from the declarations in dist/types. With --check, fails if it is out of date.
import { readFileSync, writeFileSync } from 'node:fs';

import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const page = 'docs/reference.md';
const entries = {
  'sycl-node': 'dist/types/index.d.ts',
  'sycl-node/algorithms': 'dist/types/algorithms/index.d.ts',
};
const program = ts.createProgram(Object.values(entries), { module: ts.ModuleKind.NodeNext, types: [] });
const checker = program.getTypeChecker();

const resolved = (symbol) =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

/** A union of strings is spelled out, since its definition may name a list that is not exported. */
function choicesOf(declaration) {
  const { types = [] } = ts.isTypeAliasDeclaration(declaration) ? checker.getTypeAtLocation(declaration) : {};
  const isChoice = types.length > 0 && types.every((type) => type.isStringLiteral());
  return isChoice && types.map(({ value }) => `'${value}'`).join(' | ');
}

function textOf(declaration) {
  const node = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const choices = choicesOf(declaration);
  const text = node.getFullText();
  return (choices ? text.replace(declaration.type.getText(), choices) : text)
    .replace(/^(export )?declare |^export /gm, '')
    .replace(/^ *(#private;|(\/\*\*.*\n *)?(private|protected) .*)\n/gm, '')
    .trim();
}

/** A base class that is not exported is shown with the class that extends it. */
function declarationsOf(symbol) {
  const bases =
    symbol.flags & ts.SymbolFlags.Class ? checker.getBaseTypes(checker.getDeclaredTypeOfSymbol(symbol)) : [];
  const own = bases.flatMap((base) => base.symbol.declarations).filter(ts.isClassDeclaration);
  return [...symbol.declarations, ...own];
}

const undocumented = [];
const sections = Object.entries(entries).flatMap(([name, file]) => {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
  const items = exported.map(resolved).sort((a, b) => a.name.localeCompare(b.name, 'en'));
  undocumented.push(...items.filter((symbol) => symbol.getDocumentationComment(checker).length === 0));
  const itemText = (symbol) =>
    `### ${symbol.name}\n\n\`\`\`ts\n${declarationsOf(symbol).map(textOf).join('\n')}\n\`\`\``;
  return [`## ${name}`, ...items.map(itemText)];
});
if (undocumented.length > 0)
  throw new Error(`These exports need TSDoc: ${undocumented.map(({ name }) => name).join(', ')}`);

const heading = '# Reference\n\n`npm run api` generates this page from the TSDoc in `lib/`.';
const text = await format([heading, ...sections].join('\n\n'), {
  ...(await resolveConfig(page)),
  filepath: page,
});
if (!process.argv.includes('--check')) writeFileSync(page, text);
else if (readFileSync(page, 'utf8') !== text) throw new Error(`${page} is out of date. Run "npm run api".`);
