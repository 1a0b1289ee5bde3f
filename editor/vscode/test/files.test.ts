import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { isProgram } from "../src/detect";
import { renderPage } from "../src/page";
import { INICHECK, read, ROOT } from "./project";

void test("every model and library is taken for a program", () => {
  for (const folder of ["models", "parser/library"]) {
    for (const name of readdirSync(join(ROOT, folder)).filter((each) => each.endsWith(".ini"))) {
      assert.ok(isProgram(read(`${folder}/${name}`)), name);
    }
  }
});

void test("no configuration file is", () => {
  for (const text of [
    "",
    "port = 80",
    "[server]\nprocess = 4\nfunction = on",
    "declare = yes",
    '[hooks]\r\nscript =\r\n  function run() {\r\n  import "x"',
    "; function f()",
  ]) {
    assert.ok(!isProgram(text), text);
  }
});

void test("the manifest lays no claim to a file's name", () => {
  const manifest = JSON.parse(readFileSync("package.json", "utf8")) as {
    contributes: { languages: object[] };
  };
  assert.deepEqual(manifest.contributes.languages.flatMap(Object.keys), [
    "id",
    "aliases",
    "configuration",
  ]);
});

const checker = { program: INICHECK, options: ["--check", "ltl"], folder: ROOT };

void test("a violation gives a page", async () => {
  const page = await renderPage(
    checker,
    "models/camera_unguarded.ini",
    new AbortController().signal,
  );
  assert.match(page, /<html[^]*zipped_when_up/);
});

void test("a failure gives its reason", async () => {
  const { signal } = new AbortController();
  await assert.rejects(renderPage(checker, "absent.ini", signal), /cannot read 'absent.ini'/);
  await assert.rejects(renderPage({ ...checker, program: "./absent" }, "x.ini", signal), /ENOENT/);
});
