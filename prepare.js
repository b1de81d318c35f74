// npm runs this to pack, publish or link the package, and to install it from git. To the everyday build it adds
// the type declarations and the licences of the bundled libraries.
import { mkdirSync, readdirSync, readFileSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

const TYPES = 'dist/types';
const readJson = (path) => JSON.parse(readFileSync(path, 'utf8'));

/** npm also runs it after fetching a checkout's own dependencies, when nothing needs building. */
function isInstallingDependencies() {
  const { npm_command: command, npm_config_local_prefix: project, npm_config_global: global } = process.env;
  const isOwn = project !== undefined && realpathSync(project) === realpathSync('.');
  return isOwn && global !== 'true' && ['ci', 'install', 'install-test', 'install-ci-test'].includes(command);
}

function declarationsNamedBy(exports) {
  return Object.entries(exports).flatMap(([key, target]) => {
    if (key === 'types') return [resolve(target)];
    return typeof target === 'object' ? declarationsNamedBy(target) : [];
  });
}

/** Writes only the declarations that the exports lead to. */
async function writeDeclarations() {
  const { default: ts } = await import('typescript');
  const sourceOf = (path) => path.replace(resolve(TYPES), resolve('.')).replace(/\.d\.ts$/, '.ts');
  const wanted = new Set(declarationsNamedBy(readJson('package.json').exports));
  const program = ts.createProgram([...wanted].map(sourceOf), {
    ...ts.convertCompilerOptionsFromJson(readJson('tsconfig.json').compilerOptions, '.').options,
    ...{ noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true },
    ...{ rootDir: resolve('.'), outDir: resolve(TYPES) },
  });
  for (const path of wanted) {
    let text;
    const { diagnostics } = program.emit(
      program.getSourceFile(sourceOf(path)),
      (_, emitted) => (text = emitted),
    );
    if (text === undefined || diagnostics.length > 0)
      throw new Error(
        `no declarations for ${path}: ${ts.flattenDiagnosticMessageText(diagnostics[0]?.messageText)}`,
      );
    for (const { fileName } of ts.preProcessFile(text).importedFiles)
      if (fileName.startsWith('.')) wanted.add(resolve(dirname(path), fileName.replace(/\.js$/, '.d.ts')));
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, forAnyProject(text));
  }
}

function forAnyProject(declarations) {
  const needsNode = /\b(Buffer|NodeJS)\b|from 'node:/.test(declarations.replace(/\/\*.*?\*\//gs, ''));
  // With `isolatedModules`, a declared const enum cannot be read. Those that we export do exist at run time.
  const text = declarations.replaceAll('declare const enum ', 'declare enum ');
  return needsNode ? `/// <reference types="node" />\n${text}` : text;
}

function writeLicences(copiedFiles) {
  const folders = [...copiedFiles].flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = readJson(join(folder, 'package.json'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice|copyright)/i.test(file));
    if (files.length === 0) throw new Error(`${name} is bundled, but has no licence file to pass on`);
    const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').trim());
    return [`===== ${name} ${version} (${license}) =====`, ...texts].join('\n\n');
  });
  const heading = 'The files of this folder hold code of the libraries below, under these licences.';
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', `${[heading, ...notices].join('\n\n')}\n`);
}

if (!isInstallingDependencies()) {
  const { buildPackage, copiedFiles } = await import('./esbuild.config.js');
  await buildPackage();
  writeLicences(copiedFiles);
  await writeDeclarations();
}
