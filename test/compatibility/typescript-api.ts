import ts from 'typescript';
import { packagePath } from '../../src/kernel/package-path.js';
import { read } from '../manual/pages.js';

/** The source of each entry point that has declarations. */
function entryPoints(exports, name = 'fetchline') {
  return Object.entries(exports).flatMap(([key, target]) => {
    if (key === 'types')
      return [[name, packagePath(target.replace('dist/types/', '').replace('.d.ts', '.ts'))]];
    const suffix = key.startsWith('.') ? key.slice(1) : `(${key})`;
    return typeof target === 'object' ? entryPoints(target, name + suffix) : [];
  });
}

const printer = ts.createPrinter({ removeComments: true });
const textOf = (node) =>
  printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile()).replace(/\s+/g, ' ');

/** A line for each case of a union and each member of an object, so that more of them are an addition. */
function typeLines(name, type) {
  if (type === undefined) return [];
  if (ts.isUnionTypeNode(type)) return type.types.flatMap((each) => typeLines(name, each));
  if (ts.isTypeLiteralNode(type))
    return type.members.flatMap((member) => declarationLines(memberName(name, member), member));
  return [`${name}: ${textOf(type)}`];
}

const memberName = (owner, member) => `${owner}.${member.name?.getText() ?? '()'}`;

function declarationLines(name, declaration) {
  if (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier) return [];
  if (!ts.isFunctionLike(declaration) || ts.isAccessor(declaration))
    return [
      name,
      ...(declaration.questionToken ? [`${name} is optional`] : []),
      ...typeLines(name, declaration.type),
    ];
  const required = declaration.parameters.filter(
    (each) => !each.questionToken && !each.initializer && !each.dotDotDotToken,
  );
  return [
    `${name} needs ${required.length} arguments`,
    ...declaration.parameters.flatMap((each, index) => typeLines(`${name} argument ${index}`, each.type)),
    ...typeLines(`${name} result`, declaration.type),
  ];
}

function symbolLines(checker, name, symbol) {
  // The protocol's own record has these.
  if (symbol.declarations[0].getSourceFile().fileName.includes('/generated/')) return [];
  if (symbol.flags & ts.SymbolFlags.Enum)
    return symbol.valueDeclaration.members.map(
      (member) => `${memberName(name, member)} = ${checker.getConstantValue(member)}`,
    );
  if (!(symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface)))
    return symbol.declarations.flatMap((declaration) => declarationLines(name, declaration));
  const members = [
    ...checker.getDeclaredTypeOfSymbol(symbol).getProperties(),
    ...(symbol.exports?.values() ?? []),
  ];
  const constructors = symbol.declarations.flatMap(
    ({ members }) => members?.filter(ts.isConstructorDeclaration) ?? [],
  );
  return [
    ...constructors.flatMap((each) => declarationLines(`new ${name}`, each)),
    ...members
      .flatMap(({ declarations = [] }) => declarations)
      .filter((each) => !/^[#[]/.test(each.name?.getText() ?? '') && !each.getSourceFile().isDeclarationFile)
      .flatMap((each) => declarationLines(memberName(name, each), each)),
  ];
}

/** Every export, with the public members and the declared types of each. */
export function typescriptApi() {
  const entries = entryPoints(JSON.parse(read('package.json')).exports);
  const options = { module: ts.ModuleKind.NodeNext, noLib: true, types: [] };
  const program = ts.createProgram(
    entries.map(([, path]) => path),
    options,
  );
  const checker = program.getTypeChecker();
  return entries.flatMap(([entry, path]) =>
    checker
      .getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(path)))
      .flatMap((exported) => {
        const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
        const isValue =
          symbol.flags & ts.SymbolFlags.Value &&
          !exported.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
        return [
          `${entry} exports ${exported.name}`,
          ...(isValue ? [`${entry} exports ${exported.name} as a value`] : []),
          ...symbolLines(checker, exported.name, symbol),
        ];
      }),
  );
}
