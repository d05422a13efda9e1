import type { ComponentChildren } from "preact";
import { goTo, links } from "../../state/route";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { startImport } from "./api";
import { AgencyFiles, Choices } from "./Choices";
import { DestinationFiles } from "./DestinationFiles";
import { listAdded, obstacle, writeRequest } from "./draft";
import { FileSlot } from "./FileSlot";
import { StreetSource } from "./StreetSource";

export function Wizard() {
  const start = useAction(async () => {
    goTo(links.import("job", (await startImport(writeRequest("auto"))).job.id));
  });
  const submit = (event: Event) => {
    event.preventDefault();
    if (!obstacle.value) start.run();
  };
  const hasZones = listAdded("zones").length > 0;
  const ready = hasZones ? "Ready to import." : "With no zones, a grid will be estimated.";
  return (
    <form class="import-page stack" onSubmit={submit}>
      <header class="stack tight">
        <h1>Import your city</h1>
        <p>Start from the files you already have. You will see what was assumed and left out.</p>
      </header>
      <Step number={1} title="Streets">
        <StreetSource hint="Drop an OpenStreetMap extract, or your own lines as a GeoPackage, GeoJSON, Shapefile, KML, GeoParquet, zipped File Geodatabase or CSV." />
      </Step>
      <Step number={2} title="Zones" hint="Where people live and work">
        <FileSlot
          input="zones"
          what={hasZones ? "a file to join" : "a zones file"}
          hint={
            hasZones
              ? "Numbers and shapes in separate files? Add the other to join them by id."
              : "Drop census areas or points in a GIS format, or a CSV or Excel table. With none, a rough grid is estimated."
          }
        />
      </Step>
      <Step
        number={3}
        title="Traffic, bikeways, hills and collisions"
        hint="If you have them. They can be added later"
      >
        <AgencyFiles />
      </Step>
      <Step number={4} title="Destinations" hint="OpenStreetMap’s are read with the streets">
        <DestinationFiles />
      </Step>
      <Step number={5} title="Options" hint="All can be left as they are">
        <Choices />
      </Step>
      <footer class="stack tight">
        <Notice tone="error">{start.error}</Notice>
        <div class="row">
          <p class="hint grow" role="status">
            {obstacle.value ?? ready}
          </p>
          <button class="button primary" disabled={!!obstacle.value || start.busy}>
            Import
          </button>
        </div>
      </footer>
    </form>
  );
}

interface StepProps {
  number: number;
  title: string;
  hint?: string;
  children: ComponentChildren;
}

function Step({ number, title, hint, children }: StepProps) {
  return (
    <section class="import-step stack" aria-label={title}>
      <h2 class="row">
        <span class="import-number">{number}</span> {title} <span class="hint">{hint}</span>
      </h2>
      {children}
    </section>
  );
}
