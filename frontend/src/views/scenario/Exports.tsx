import { Archive, Download, Link, Smartphone } from "lucide-preact";
import { bundleUrl, exportUrl } from "../../api/scenarios";
import { links } from "../../state/route";
import { toast } from "../../state/toast";
import { ReportButtons } from "../report/ReportButtons";
import type { ScenarioProps } from "./props";
import { DownloadLink } from "../../ui/DownloadLink";

const FORMATS = [
  { format: "gpkg", name: "GeoPackage", use: "For QGIS and ArcGIS" },
  { format: "geojson", name: "GeoJSON", use: "For web maps" },
  { format: "shp", name: "Shapefile", use: "Zipped, for older GIS" },
  { format: "xlsx", name: "Excel", use: "Tables, with each field explained" },
  { format: "csv", name: "CSV", use: "One row for each project" },
  { format: "json", name: "Plan file", use: "To score from the command line" },
];

export function Exports({ study, scenario }: ScenarioProps) {
  const address = new URL(links.scenario(study.id, scenario.id), location.href).href;
  const copyLink = async () => {
    try {
      await navigator.clipboard.writeText(address);
      toast.value = { text: "The link is copied." };
    } catch {
      toast.value = { text: `Copy this link: ${address}` };
    }
  };
  return (
    <>
      <section class="stack tight" aria-label="Report">
        <h3>For the council</h3>
        <ReportButtons study={study} scenario={scenario} />
      </section>
      <section class="stack tight">
        <h3>For GIS and spreadsheets</h3>
        <ul class="list">
          {FORMATS.map(({ format, name, use }) => (
            <li key={format}>
              <DownloadLink class="entry" href={exportUrl(study, scenario, format)}>
                <span class="two-lines grow">
                  {name} <span class="hint">{use}</span>
                </span>
                <Download size={16} />
              </DownloadLink>
            </li>
          ))}
        </ul>
      </section>
      <section class="stack tight">
        <h3>For colleagues and residents</h3>
        <a class="button" href={links.scenario(study.id, scenario.id, "residents")}>
          <Smartphone size={15} /> Open the page for residents
        </a>
        <button class="button" onClick={() => void copyLink()}>
          <Link size={15} /> Copy a link to this scenario
        </button>
        <DownloadLink class="button" href={bundleUrl(study)}>
          <Archive size={15} /> Download the study with all its scenarios
        </DownloadLink>
      </section>
    </>
  );
}
