// Turns the OpenAPI document on standard input into src/api/schema.d.ts.
// With --check, fails instead if that file is out of date.
import { readFile, writeFile } from "node:fs/promises";
import process from "node:process";
import { json } from "node:stream/consumers";
import { URL } from "node:url";
import openapiTS from "openapi-typescript";
import ts from "typescript";

const target = new URL("../src/api/schema.d.ts", import.meta.url);
const nodes = await openapiTS(await json(process.stdin), { defaultNonNullable: false });

// Without the routes' descriptions, only a change of shape makes the file stale.
const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });
const source = ts.createSourceFile("schema.d.ts", "", ts.ScriptTarget.Latest);
const types =
  "// Generated from the OpenAPI document by `npm run api-types`. Do not edit.\n" +
  printer.printList(ts.ListFormat.MultiLine, ts.factory.createNodeArray(nodes), source);

if (!process.argv.includes("--check")) {
  await writeFile(target, types);
} else if ((await readFile(target, "utf8")).replaceAll("\r\n", "\n") !== types) {
  process.stderr.write("The page's API types are stale. In frontend/, run: npm run api-types\n");
  process.exitCode = 1;
}
