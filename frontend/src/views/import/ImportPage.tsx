import "./import.css";
import { ImportReport } from "./ImportReport";
import { Running } from "./Running";
import { Wizard } from "./Wizard";

export function ImportPage({ path: [view, id] }: { path: string[] }) {
  if (id && view === "job") return <Running />;
  if (id && view === "report") return <ImportReport />;
  return <Wizard />;
}
