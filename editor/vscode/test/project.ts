import { readFileSync } from "node:fs";
import { join } from "node:path";

function fromEnvironment(name: string): string {
  const value = process.env[name];
  if (!value) {
    throw new Error(`$${name} is not set; run these tests with 'make test-vscode'`);
  }
  return value;
}

export const ROOT = fromEnvironment("INICHECK_ROOT");
export const INICHECK = fromEnvironment("INICHECK");

export function read(path: string): string {
  return readFileSync(join(ROOT, path), "utf8");
}
