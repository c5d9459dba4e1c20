/**
 * The public surface as a list of facts, one a line. An addition only adds lines, and a break takes
 * one away. Run as a script, it adds what is new to surface.txt; it never removes a line.
 */
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const require = createRequire(import.meta.url);
const RECORD = fileURLToPath(new URL('surface.txt', import.meta.url));
export const DECLARATIONS = fileURLToPath(new URL('../../dist/types', import.meta.url));

/** Callers build these, so a new member that is required breaks them. */
const BUILT_BY_CALLERS = /(Options|Settings|Request|Draft|^Log)$/;

export const recorded = () =>
  existsSync(RECORD) ? readFileSync(RECORD, 'utf8').trimEnd().split('\n') : [];

export function exportFacts(library = require('../../dist/core.js')) {
  return Object.entries(library).map(([name, value]) => `export ${name}: ${typeof value}`);
}

export function manifestFacts({ publisher, name, contributes } = require('../../package.json')) {
  return [
    `extension ${publisher}.${name}`,
    ...contributes.commands.map(({ command }) => `command ${command}`),
    ...Object.entries(contributes.configuration.properties).map(
      ([setting, { type, scope = 'window', default: value }]) =>
        `setting ${setting}: ${type}, ${scope} scope, default ${JSON.stringify(value)}`,
    ),
  ];
}

/** Of what core.d.ts exports, and of every type that those mention. */
export function typeFacts(folder = DECLARATIONS) {
  const entry = `${folder}/core.d.ts`;
  const program = ts.createProgram([entry], { lib: ['lib.es5.d.ts'], types: [], strict: true });
  const checker = program.getTypeChecker();
  const printer = ts.createPrinter({ removeComments: true });
  const facts = [];
  const reached = new Set();

  const isOurs = (node) => !program.isSourceFileDefaultLibrary(node.getSourceFile());
  const has = (node, flag) => ts.getCombinedModifierFlags(node) & ts.ModifierFlags[flag];
  const isRequired = (node) => !node.questionToken && !node.dotDotDotToken;

  /** The account's methods are inferred, and so written as properties. */
  const isOperation = (node) =>
    ts.isPropertySignature(node) &&
    node.getSourceFile().fileName.endsWith('/operations.d.ts') &&
    ts.isFunctionTypeNode(node.type);
  /** For an optional parameter, an inferred type adds `| undefined` and a written one does not. */
  function withoutUndefined({ type, questionToken, parent }) {
    const isAdded =
      isOperation(parent.parent) &&
      questionToken &&
      ts.isUnionTypeNode(type) &&
      type.types.length === 2;
    return isAdded && type.types[1].kind === ts.SyntaxKind.UndefinedKeyword ? type.types[0] : type;
  }

  function reach(symbol) {
    const target = symbol?.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
    for (const node of target?.declarations ?? []) if (isOurs(node)) reached.add(node);
  }

  function print(node) {
    (function follow(part) {
      const name = part.typeName ?? part.exprName ?? part.qualifier ?? part.expression;
      if (name) reach(checker.getSymbolAtLocation(name));
      ts.forEachChild(part, follow);
    })(node);
    const text = printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile());
    // An inferred type names its file in place, where a written one has an import at the top.
    return text.replace(/\s+/g, ' ').replace(/import\("[^"]*"\)\./g, '');
  }

  function describeType(name, node, isInput) {
    const type = checker.getTypeFromTypeNode(node);
    if (ts.isTypeLiteralNode(node)) {
      describeMembers(name, type, isInput);
    } else if (
      !ts.isTypeReferenceNode(node) &&
      !ts.isImportTypeNode(node) &&
      type.isUnion() &&
      type.types.every((one) => one.isStringLiteral())
    ) {
      facts.push(...type.types.map(({ value }) => `${name} may be "${value}"`));
    } else {
      facts.push(`${name}: ${print(node)}`);
    }
  }

  function describeMembers(owner, type, isInput) {
    const members = checker
      .getPropertiesOfType(type)
      .flatMap(({ declarations = [] }) => declarations.filter(isOurs));
    for (const member of members) describeMember(`${owner}.`, member);
    const required = members.filter(isRequired).map(({ name }) => name.getText());
    if (isInput) facts.push(`${owner} requires { ${required.sort().join(', ')} }`);
  }

  function describeMember(prefix, node) {
    if (has(node, 'Private') || (node.name && ts.isPrivateIdentifier(node.name))) return;
    const access = has(node, 'Protected') ? ' (protected)' : '';
    const name = `${prefix}${node.name?.getText() ?? 'new'}${node.questionToken ? '?' : ''}${access}`;
    if (isOperation(node)) return describeSignature(name, node.type);
    if (ts.isSetAccessor(node)) return describeType(`${name} takes`, node.parameters[0].type);
    if (ts.isGetAccessor(node) || !node.parameters) {
      const isReadOnly = ts.isGetAccessor(node) || has(node, 'Readonly');
      if (node.type) describeType(isReadOnly ? `${name} reads` : name, node.type);
      else facts.push(`${name} = ${node.initializer.getText()}`);
    } else {
      describeSignature(name, node);
    }
  }

  /** Overloads are told apart by how many arguments they need. Parameters' names are free. */
  function describeSignature(name, node) {
    const signature = `${name}${generics(node)}(needs ${node.parameters.filter(isRequired).length})`;
    node.parameters.forEach((parameter, index) =>
      describeType(
        `${signature} ${parameter.dotDotDotToken ? '...' : ''}#${index + 1}`,
        withoutUndefined(parameter),
        true,
      ),
    );
    if (node.type) describeType(`${signature} gives`, node.type);
  }

  const generics = ({ typeParameters }) =>
    typeParameters ? `<${typeParameters.map(print).join(', ')}>` : '';

  const module = checker.getSymbolAtLocation(program.getSourceFile(entry));
  for (const symbol of checker.getExportsOfModule(module)) {
    facts.push(`${symbol.name} is exported`);
    reach(symbol);
  }
  for (const node of reached) {
    const name = node.name.getText();
    const isInput = BUILT_BY_CALLERS.test(name);
    if (ts.isFunctionDeclaration(node)) {
      describeSignature(name, node);
    } else if (ts.isTypeAliasDeclaration(node) || ts.isVariableDeclaration(node)) {
      describeType(name + generics(node), node.type, isInput);
    } else if (ts.isInterfaceDeclaration(node) || ts.isClassDeclaration(node)) {
      if (node.typeParameters) facts.push(`${name} takes ${generics(node)}`);
      describeMembers(name, checker.getTypeAtLocation(node), isInput);
      for (const member of node.members) {
        if (has(member, 'Static') || ts.isConstructorDeclaration(member))
          describeMember(`${name}::`, member);
      }
      if (!ts.isClassDeclaration(node)) continue;
      const base = node.heritageClauses?.find(
        ({ token }) => token === ts.SyntaxKind.ExtendsKeyword,
      );
      if (base) facts.push(`${name} extends ${print(base.types[0])}`);
    }
  }
  return facts.map((fact) => `type ${fact}`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const facts = new Set([...recorded(), ...exportFacts(), ...manifestFacts(), ...typeFacts()]);
  writeFileSync(RECORD, `${[...facts].sort().join('\n')}\n`);
}
