/** Where runtimes, compilers and package managers keep code that is not a project's own. */

/** At the start of a path. */
const SYSTEM = [
  /usr\/(local\/)?(lib(32|64|exec)?|include|share|go|cellar|opt)/,
  /opt\/(homebrew|local|rh)|home\/linuxbrew|nix|snap|rustc/,
  /System|Library|Applications\/Xcode[^/]*/,
  /[a-z]:\/(Program Files( \(x86\))?|ProgramData|Windows|Go\/src|Strawberry|Perl(64)?\/lib)/,
];

/** Anywhere in a path. */
const INSTALLED = [
  /node_modules|(site|dist)-packages|(site|vendor)_perl|perl5|vendor|gems|pkg\/mod|\.git/,
  /\.(asdf|bun|cabal|cargo|conda|deno|dotnet|ghcup|goenv|gradle|gvm|julia|m2|nuget|nvm)/,
  /\.(opam|pub-cache|pyenv|rbenv|rustup|rvm|sdkman|stack|volta)/,
  /AppData\/Local\/Programs|scoop\/apps|mise\/installs|hostedtoolcache|(msys|mingw|cygwin)(32|64)/,
  /lib(64)?\/((python|pypy)[\d.]*t?|ruby|perl|jvm|rustlib|erlang|elixir|swift|zig)/,
  // On Windows, Python's library has no version in its own folder's name.
  /(c?python|pypy)(-?\d[^/]*)?(\/[\d.]+)?(\/x64|\/x86)?\/Lib/,
  /((ana|mini)conda|(mini|mamba)forge)\d?(\/envs\/[^/]+)?\/Lib/,
  /(go-?\d[^/]*|go\/\d[^/]*(\/[^/]+)?|goroot|libexec)\/src/,
  /include\/c\+\+|[^/]+\.sdk\/usr|Windows Kits|VC\/Tools\/MSVC|[^/]+\.framework\/Versions/,
  /library\/(std|core|alloc)\/src|_\/src\/(libraries|coreclr)|flutter\/(packages|bin)|dart-sdk|share\/julia/,
];

const anyOf = (patterns: RegExp[]): string => patterns.map(({ source }) => source).join('|');
const LIBRARY = new RegExp(`^/?(${anyOf(SYSTEM)})/|/(${anyOf(INSTALLED)})/`, 'i');

/** How many of an absolute path's folders lie above the library that it leads into, if it does. */
export function foldersAboveLibrary(path: string): number | undefined {
  const at = path.search(LIBRARY);
  return at < 0 ? undefined : path.slice(0, at).split('/').filter(Boolean).length;
}
