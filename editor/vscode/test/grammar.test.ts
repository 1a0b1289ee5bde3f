import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import * as oniguruma from "vscode-oniguruma";
import * as textmate from "vscode-textmate";

import { read, ROOT } from "./project";

const registry = new textmate.Registry({
  onigLib: oniguruma
    .loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")))
    .then(() => oniguruma),
  loadGrammar: () =>
    Promise.resolve(textmate.parseRawGrammar(readFileSync("grammar.json", "utf8"), "grammar.json")),
});

/** The innermost scope at the start of each word; "" where the grammar says nothing. */
async function scopes(text: string): Promise<Map<string, string>> {
  const grammar = await registry.loadGrammar("source.inilang");
  assert.ok(grammar);
  const found = new Map<string, string>();
  let state = textmate.INITIAL;
  for (const line of text.split("\n")) {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    for (const word of line.matchAll(/\S+/g)) {
      const scope = tokens.find((token) => token.endIndex > word.index)?.scopes.at(-1) ?? "";
      found.set(word[0], scope.replace(/^(source|meta\.formula)|\.inilang$/g, ""));
    }
  }
  return found;
}

async function assertScopes(text: string, expected: Record<string, string>): Promise<void> {
  const found = await scopes(text);
  assert.deepEqual(
    Object.fromEntries(Object.keys(expected).map((word) => [word, found.get(word)])),
    expected,
  );
}

void test("definitions, rules and literals", () =>
  assertScopes(
    'process main() { // remark\n  $(a) tick: @every() {\n    s = "x\\" // quoted" + 12 + Red\n  /* a\n long */ return true',
    {
      process: "storage.type",
      "main()": "entity.name.function",
      remark: "comment.line",
      "$(a)": "entity.name.label",
      "tick:": "entity.name.label",
      "@every()": "support.type.event",
      'quoted"': "string.quoted.double",
      "12": "constant.numeric",
      Red: "entity.name.type",
      long: "comment.block",
      return: "keyword.control",
      true: "constant.language",
    },
  ));

void test("the additions for checking, behind their marker too", () =>
  assertScopes(
    '//@ ltl safe { [] p U all(i of S | q) }\nreach goal { 1 }\n//@ options "--timed"\n  await ready { }\n//@note',
    {
      "//@": "keyword.other.marker",
      ltl: "keyword.other.check",
      "[]": "keyword.operator.word.temporal",
      U: "keyword.operator.word.temporal",
      "all(i": "keyword.other.check",
      of: "keyword.control",
      reach: "keyword.other.check",
      options: "keyword.other.check",
      await: "keyword.control",
      "//@note": "comment.line",
    },
  ));

void test("words that are not reserved are plain where they are names", () =>
  assertScopes("input = 1\nawait = 2\nreach = 3\noptions = 4\nsize = count(x)\nalways = 5", {
    input: "",
    await: "",
    reach: "",
    options: "",
    size: "",
    "count(x)": "entity.name.function",
    always: "",
  }));

void test("every built-in is known", async () => {
  const calls = [...read("runtime/builtin_list.h").matchAll(/X\(\w+, "(\w+)"/g)].map(
    (each) => `${each[1] ?? ""}()`,
  );
  assert.deepEqual(
    new Set((await scopes(calls.join("\n"))).values()),
    new Set(["support.function", "keyword.other.check"]),
  );
});

void test("no model leaves a string, a comment or a formula open", async () => {
  const models = readdirSync(join(ROOT, "models")).filter((name) => name.endsWith(".ini"));
  assert.ok(models.length);
  for (const name of models) {
    assert.equal(
      (await scopes(`${read(`models/${name}`)}\nprocess last`)).get("last"),
      "entity.name.function",
      name,
    );
  }
});
