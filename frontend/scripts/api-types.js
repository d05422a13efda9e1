// Writes src/api/schema.d.ts from the OpenAPI document, unless the backend is unchanged since.
import { execFileSync } from "node:child_process";
import { readdirSync, statSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "./files.js";

const TARGET = "src/api/schema.d.ts";
const BACKEND = "../backend/lanewise_backend";

const findChange = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const sources = readdirSync(BACKEND, { recursive: true }).filter((file) => file.endsWith(".py"));

if (sources.some((file) => findChange(join(BACKEND, file)) > findChange(TARGET))) {
  const started = new Date();
  const { default: openapiTS, astToString } = await import("openapi-typescript");
  const document = execFileSync("python", ["-m", "lanewise_backend.api.openapi"], {
    maxBuffer: Infinity,
  });
  const types = await openapiTS(JSON.parse(document), { defaultNonNullable: false });
  await writeWhole(TARGET, astToString(types));
  utimesSync(TARGET, started, started);
}
