// Writes docs/reference.md from the declarations in dist/types. With --check, fails if it is out of date.
import { readFileSync, writeFileSync } from 'node:fs';

import { format, resolveConfig } from 'prettier';
import ts from 'typescript';

const page = 'docs/reference.md';
const entries = {
  'sycl-node': 'dist/types/index.d.ts',
  'sycl-node/algorithms': 'dist/types/algorithms/index.d.ts',
  'sycl-node/mpi': 'dist/types/mpi/index.d.ts',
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

/** Of a function that is not exported, which only `typeof` can name. */
function signatureOf(symbol) {
  const isFunction = symbol.flags & ts.SymbolFlags.Function && !exported.includes(symbol);
  return (
    isFunction &&
    checker.signatureToString(
      checker.getTypeOfSymbol(symbol).getCallSignatures()[0],
      undefined,
      ts.TypeFormatFlags.WriteArrowStyleSignature,
    )
  );
}

function textOf(declaration) {
  const node = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const choices = choicesOf(declaration);
  const text = node.getFullText();
  return (choices ? text.replace(declaration.type.getText(), choices) : text)
    .replace(
      /typeof (\w+)/g,
      (whole, name) => (distinct.has(name) && signatureOf(distinct.get(name))) || whole,
    )
    .replace(/^(export )?declare |^export /gm, '')
    .replace(/^ *(#private;|(\/\*\*.*\n *)?(private|protected) .*)\n/gm, '')
    .trim();
}

/** The package's own types and constants that a declaration names. */
function namedBy(declaration) {
  const found = [];
  const visit = (node) => {
    const name =
      node.typeName ??
      node.exprName ??
      (ts.isExpressionWithTypeArguments(node) ? node.expression : undefined);
    const symbol = name && checker.getSymbolAtLocation(name);
    const target = symbol && resolved(symbol);
    const isOwn = target?.declarations?.[0].getSourceFile().fileName.includes('dist/types/');
    if (isOwn && !(target.flags & ts.SymbolFlags.TypeParameter)) found.push(target);
    ts.forEachChild(node, visit);
  };
  if (!choicesOf(declaration)) visit(declaration);
  return found;
}

const byName = (a, b) => a.name.localeCompare(b.name, 'en');
const itemText = (symbol) =>
  `### ${symbol.name}\n\n\`\`\`ts\n${symbol.declarations.map(textOf).join('\n')}\n\`\`\``;

const exportsOf = (file) =>
  checker
    .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)))
    .map(resolved)
    .sort(byName);
const exported = Object.values(entries).flatMap(exportsOf);
const reached = new Set(exported);
for (const symbol of reached) for (const named of symbol.declarations.flatMap(namedBy)) reached.add(named);
// Each entry point declares some types for itself, alike.
const distinct = new Map([...reached].slice(exported.length).map((symbol) => [symbol.name, symbol]));
const supporting = [...distinct.values()].filter((symbol) => !signatureOf(symbol)).sort(byName);

const sections = [
  ...Object.entries(entries).flatMap(([name, file]) => [`## ${name}`, ...exportsOf(file).map(itemText)]),
  '## Supporting types',
  'The declarations above use these. They cannot be imported.',
  ...supporting.map(itemText),
];
const undocumented = exported.filter((symbol) => symbol.getDocumentationComment(checker).length === 0);
if (undocumented.length > 0)
  throw new Error(`These exports need TSDoc: ${undocumented.map(({ name }) => name).join(', ')}`);

const heading = `# Reference

Look here for the exact signature of an export. The descriptors that \`getInfo\` takes are in
[DeviceInfo](#deviceinfo) and [DriverDeviceInfo](#driverdeviceinfo), [PlatformInfo](#platforminfo) and
[KernelInfo](#kernelinfo). \`npm run api\` generates this page from the TSDoc in \`lib/\`.`;
const text = await format([heading, ...sections].join('\n\n'), {
  ...(await resolveConfig(page)),
  filepath: page,
});
if (!process.argv.includes('--check')) writeFileSync(page, text);
else if (readFileSync(page, 'utf8') !== text) throw new Error(`${page} is out of date. Run "npm run api".`);
