import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Project } from "../state/study/projects";
import { projects } from "../state/store";
import { Field } from "../ui/Field";
import { count } from "../words";
import { ProjectRow } from "./ProjectRow";

const MOST_MATCHES = 40;

interface Props {
  hint?: string;
  /** Ids that are already listed elsewhere. */
  except: string[];
  /** The buttons for one match. */
  children: (project: Project) => ComponentChildren;
}

/** Search projects by street name, cross street or id. Those on the street itself come first. */
export function ProjectFinder({ hint, except, children }: Props) {
  const [query, setQuery] = useState("");
  const sought = query.trim().toLowerCase();
  const isNamed = ({ id, name }: Project) =>
    id.toLowerCase() === sought || name.toLowerCase().includes(sought);
  const isDescribed = ({ name, extent }: Project) =>
    sought.split(/\s+/).every((word) => `${name} ${extent}`.toLowerCase().includes(word));
  const matches = [...(projects.data.value?.values() ?? [])]
    .filter((one) => sought && !except.includes(one.id) && (isNamed(one) || isDescribed(one)))
    .sort((a, b) => Number(isNamed(b)) - Number(isNamed(a)));
  return (
    <>
      <Field label="Find a project" hint={sought ? describeMatches(matches.length) : hint}>
        {(control) => (
          <input
            type="search"
            placeholder="Street name"
            value={query}
            onInput={(event) => setQuery(event.currentTarget.value)}
            // Enter would otherwise send the form around it.
            onKeyDown={(event) => {
              if (event.key === "Enter") event.preventDefault();
            }}
            {...control}
          />
        )}
      </Field>
      {matches.length > 0 && (
        <ul class="list short" aria-label="Matching projects">
          {matches.slice(0, MOST_MATCHES).map((project) => (
            <ProjectRow key={project.id} project={project}>
              {children(project)}
            </ProjectRow>
          ))}
        </ul>
      )}
    </>
  );
}

function describeMatches(matches: number): string {
  if (!matches) return "No other project has that name.";
  const found = `${count(matches, "project")} found`;
  return matches > MOST_MATCHES ? `${found}; these are the first ${MOST_MATCHES}.` : `${found}.`;
}
