import { Ban, Pin, X } from "lucide-preact";
import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { rules, setRule, type Rule } from "../../state/draft";
import { projects } from "../../state/store";
import { Disclosure } from "../../ui/Disclosure";
import { Field } from "../../ui/Field";
import { IconButton } from "../../ui/IconButton";
import { count } from "../../words";
import { ProjectRow } from "../ProjectRow";

const MOST_MATCHES = 40;
const RULE_WORDS = { keep: "Kept", avoid: "Ruled out" };

/** Projects that the next plan must include or leave alone, and a way to find more. */
export function Rules({ study }: { study: Study }) {
  const [query, setQuery] = useState("");
  const all = [...(projects.data.value?.values() ?? [])];
  const sought = query.trim().toLowerCase();
  const matches = all.filter(
    ({ id, name }) =>
      sought &&
      !rules.value.has(id) &&
      (id.toLowerCase() === sought || name.toLowerCase().includes(sought)),
  );
  const groups = (["keep", "avoid"] as Rule[])
    .map((rule) => ({
      title: RULE_WORDS[rule],
      ruled: all.filter(({ id }) => rules.value.get(id) === rule),
    }))
    .filter(({ ruled }) => ruled.length);
  const status = groups.map(({ title, ruled }) => `${ruled.length} ${title.toLowerCase()}`);

  return (
    <Disclosure title="Keep or rule out projects" status={status.join(", ") || "None"}>
      {groups.map(({ title, ruled }) => (
        <div key={title}>
          <h3 class="eyebrow">{title}</h3>
          <ul class="list" aria-label={title}>
            {ruled.map((project) => (
              <ProjectRow key={project.id} project={project}>
                <IconButton
                  icon={X}
                  label={`Clear ${project.name}`}
                  onClick={() => setRule(study, project.id, undefined)}
                />
              </ProjectRow>
            ))}
          </ul>
        </div>
      ))}
      <Field
        label="Find a project"
        hint={sought ? describeMatches(matches.length) : "Or click a stressful street on the map."}
      >
        {(control) => (
          <input
            type="search"
            placeholder="Street name"
            value={query}
            onInput={(event) => setQuery(event.currentTarget.value)}
            // Enter would otherwise start the plan.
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
              <IconButton
                icon={Pin}
                label={`Keep ${project.name}`}
                onClick={() => setRule(study, project.id, "keep")}
              />
              <IconButton
                icon={Ban}
                label={`Rule out ${project.name}`}
                onClick={() => setRule(study, project.id, "avoid")}
              />
            </ProjectRow>
          ))}
        </ul>
      )}
    </Disclosure>
  );
}

function describeMatches(matches: number): string {
  if (!matches) return "No other project has that name.";
  const found = `${count(matches, "project")} found`;
  return matches > MOST_MATCHES ? `${found}; these are the first ${MOST_MATCHES}.` : `${found}.`;
}
