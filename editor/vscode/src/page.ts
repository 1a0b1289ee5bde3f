import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, relative, resolve as absolute } from "node:path";

export interface Checker {
  program: string;
  options: string[];
  /** Where imports are looked for, after the importing file's own folder. */
  folder: string | undefined;
}

/** The exit codes with a verdict: holds, violated and inconclusive. */
const VERDICTS: unknown[] = [0, 1, 3];

function check(checker: Checker, words: string[], signal: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    const settings = {
      cwd: checker.folder,
      signal,
      maxBuffer: Infinity,
      killSignal: "SIGKILL" as const,
    };
    execFile(checker.program, [...words, ...checker.options], settings, (error, _, complaints) => {
      if (!error || VERDICTS.includes(error.code)) {
        resolve();
      } else {
        reject(new Error(complaints || error.message));
      }
    });
  });
}

/** Checks the file and gives its HTML page. Fails with inicheck's own message. */
export async function renderPage(
  checker: Checker,
  file: string,
  signal: AbortSignal,
): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "inicheck-page-"));
  try {
    const page = join(folder, "page.html");
    // The page is headed by the file's name as it is given.
    const here = checker.folder ?? process.cwd();
    const name = relative(here, absolute(here, file)).replace(/^-/, "./-");
    await check(checker, ["check", name, "--html", page], signal);
    return await readFile(page, "utf8");
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
