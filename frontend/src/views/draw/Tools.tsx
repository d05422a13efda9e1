import { CircleDot, FileUp, MousePointerClick, Plus, Route, Spline, Wrench } from "lucide-preact";
import type { Study } from "../../api/client";
import { proposal, toggle, tool, waypoints, type Tool } from "../../state/drafts/proposal";
import { select, setDetails } from "../../state/route";
import { IconButton } from "../../ui/IconButton";
import { ProjectFinder } from "../ProjectFinder";
import { CorridorSketch, PathSketch } from "./Sketches";
import { UploadLines } from "./UploadLines";

const TOOLS = [
  { name: "corridor", label: "Corridor", icon: Route },
  { name: "projects", label: "Projects", icon: MousePointerClick },
  { name: "path", label: "Bridge or path", icon: Spline },
  { name: "signal", label: "Signal", icon: CircleDot },
  { name: "street", label: "Change a street", icon: Wrench },
  { name: "upload", label: "From a file", icon: FileUp },
] as const;

const HINTS: Record<Tool, string> = {
  corridor:
    "Click where the corridor starts, then at each turn and at its end. It follows the streets.",
  projects: "Click a stressful street to add its project. Click it again to take it out.",
  path: "Click a crossing, any bends, then another crossing. It joins the streets at its two ends.",
  signal: "Click a crossing to give it a signal. Click it again to take the signal away.",
  street: "Click a street to change its stress, take its lane away, or change a project’s cost.",
  upload:
    "Match a layer of lines, or points for crossings: GeoPackage, GeoJSON, KML or a zipped Shapefile.",
};

function chooseTool(name: Tool): void {
  tool.value = name;
  select({});
  // Streets cannot be chosen while zones lie over them.
  if (name === "street") setDetails({ layer: undefined });
}

export function Tools({ study }: { study: Study }) {
  const isSketching = waypoints.value.length > 1;
  return (
    <>
      <div class="tools" role="group" aria-label="Tools">
        {TOOLS.map(({ name, label, icon: Icon }) => (
          <button key={name} aria-pressed={tool.value === name} onClick={() => chooseTool(name)}>
            <Icon size={18} strokeWidth={1.7} /> {label}
          </button>
        ))}
      </div>
      {!isSketching && <p class="hint">{HINTS[tool.value]}</p>}
      {tool.value === "corridor" && isSketching && <CorridorSketch study={study} />}
      {tool.value === "path" && isSketching && <PathSketch study={study} />}
      {tool.value === "upload" && <UploadLines study={study} />}
      {tool.value === "projects" && (
        <ProjectFinder except={proposal.value.projects}>
          {({ id, name }) => (
            <IconButton icon={Plus} label={`Add ${name}`} onClick={() => toggle("projects", id)} />
          )}
        </ProjectFinder>
      )}
    </>
  );
}
