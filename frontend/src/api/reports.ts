/** The report, and the name and logo that head it. */
import { client, inStudy, sendFiles, unwrap, type Scenario, type Study } from "./client";

const LETTERHEAD = "/api/v1/studies/{study_id}/letterhead";

export interface ReportChoices {
  group?: string;
  area_set?: string;
  compare?: string[];
}

export const getLetterhead = (study: string) => unwrap(client.GET(LETTERHEAD, inStudy(study)));

export const nameCity = (study: string, city: string) =>
  unwrap(client.PUT(LETTERHEAD, { ...inStudy(study), body: { city } }));

export const uploadLogo = (study: string, file: File) =>
  unwrap(client.PUT(`${LETTERHEAD}/logo`, { ...inStudy(study), ...sendFiles("file", [file]) }));

export const deleteLogo = (study: string) =>
  unwrap(client.DELETE(`${LETTERHEAD}/logo`, inStudy(study)));

export const logoUrl = (study: Study, mark: string) =>
  `api/v1/studies/${study.id}/letterhead/logo?v=${mark}`;

export function reportUrl(
  study: Study,
  { id }: Scenario,
  format: "pdf" | "docx" | "html",
  { compare = [], ...by }: ReportChoices,
): string {
  const query = new URLSearchParams({ format });
  for (const [name, value] of Object.entries(by)) if (value) query.append(name, value);
  for (const other of compare) query.append("compare", other);
  return `api/v1/studies/${study.id}/scenarios/${id}/report?${query.toString()}`;
}
