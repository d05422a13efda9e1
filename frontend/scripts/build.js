// Builds the page into the backend's package, without disturbing a server that is running on it.
import { readdir, rm, stat } from "node:fs/promises";
import { join } from "node:path";
import { build } from "vite";
import { writeWhole } from "./files.js";

const PAGE = "../backend/lanewise_backend/page";
const KEEP_OLD_ASSETS_MS = 10 * 60 * 1000;

const { output } = await build({ build: { write: false }, logLevel: "warn" });

// index.html goes last, once everything that it names is in place.
const isIndex = ({ fileName }) => Number(fileName === "index.html");
for (const file of output.toSorted((a, b) => isIndex(a) - isIndex(b))) {
  await writeWhole(join(PAGE, file.fileName), file.code ?? file.source);
}

for (const name of await readdir(join(PAGE, "assets"))) {
  const path = join(PAGE, "assets", name);
  const written = await stat(path).catch(() => undefined);
  if (written?.mtimeMs < Date.now() - KEEP_OLD_ASSETS_MS) await rm(path, { force: true });
}
