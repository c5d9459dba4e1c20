/** A frame of Java, Kotlin, Scala and the like names its file without a folder, but with its package. */

export interface Frame {
  /** The package's names, from the outermost. Empty for the default package. */
  scope: string[];
  fileName: string;
}

/** `com.shop.Cart.add(Cart.java`, at the end. A method of Kotlin may have spaces in its name. */
const FRAME =
  /(?<![\p{L}\w$.])((?:[\p{L}\w$]+\.)*)[\p{L}\w$]+\.[^.()\n]*[^.()\s]\(([\p{L}\w-]+\.(?:java|kts?|scala|groovy|cljc?))$/u;
const DECLARATION = /^[ \t]*package[ \t]+(?:object[ \t]+)?([\p{L}\w$.`]+)/gmu;
const PLATFORM = /^(javax?|jdk|sun|com\.sun|kotlinx?|scala|groovy|clojure|androidx?)(\.|$)/;
const SOURCE_ROOT = /^(java|kotlin|scala|groovy|clojure|src)$/;

/** Reads the frame that `text` ends in, which is up to the colon before the line's number. */
export function readFrame(text: string): (Frame & { start: number }) | undefined {
  const match = FRAME.exec(text);
  if (!match) return undefined;
  const [, names = '', fileName = ''] = match;
  return { scope: names.split('.').filter(Boolean), fileName, start: match.index };
}

/** How many of a file's innermost folders are named after the package. */
export function sharedFolders({ scope }: Frame, path: string): number {
  const folders = path.split('/').slice(0, -1);
  const other = scope.toReversed().findIndex((name, at) => folders.at(-1 - at) !== name);
  return other < 0 ? scope.length : other;
}

/** Goes by the package that the file declares, and by its folders if it declares none. */
export function isFileOf(frame: Frame, path: string, source: string): boolean {
  const wanted = frame.scope.join('.');
  // Scala may declare a package in several steps.
  const declared = [...source.matchAll(DECLARATION)].map(([, name]) => name).join('.');
  if (declared !== '' || wanted === '') return declared.replaceAll('`', '') === wanted;
  if (PLATFORM.test(wanted)) return false;
  const shared = sharedFolders(frame, path);
  // A project may leave out the folders that all its packages start with.
  const above = path.split('/').at(-2 - shared) ?? '';
  return shared === frame.scope.length || (shared > 0 && SOURCE_ROOT.test(above));
}
