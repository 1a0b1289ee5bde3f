const DEFINITION =
  /^[ \t]*((function|process)[ \t]+\w+[ \t]*\(|import[ \t]+"|declare([ \t]+\w+[ \t]+[\w+]|[ \t]+@?\w+\(|\())/m;
const SECTION = /^[ \t]*\[[^\d\],\n][^\],\n]*\][ \t]*([;#].*)?\r?$/m;

/** Configuration files end in .ini too. A program has a definition before any `[section]` line. */
export function isProgram(text: string): boolean {
  const definition = text.search(DEFINITION);
  return definition >= 0 && !SECTION.test(text.slice(0, definition));
}
