import { ApiError } from "../../api/client";
import { Disclosure } from "../../ui/Disclosure";
import { Field, NumberField, SelectField } from "../../ui/Field";
import { Notice } from "../../ui/Notice";
import { useAction } from "../../ui/hooks/useAction";
import { describeFrom } from "../../words";
import { choices, choose, criteria, listAdded, readKind, type Choices as Typed } from "./draft";
import { CostChoice } from "./CostChoice";
import { FileSlot } from "./FileSlot";
import { LateTextField } from "./LateTextField";

const bind = (key: keyof Typed) => ({
  value: choices.value[key],
  onChange: (value: string) => choose({ [key]: value }),
});

const offer = (words: Record<string, string>) => ({
  choices: Object.keys(words),
  describe: describeFrom(words),
});

export function AgencyFiles() {
  return (
    <>
      <FileSlot
        input="traffic"
        what={listAdded("traffic").length ? "more traffic files" : "traffic files"}
        hint="Counts, measured speeds, signals or all-way stops, as points or lines."
      />
      <FileSlot input="bikeways" what="bikeways" hint="The bikeways that exist today, as lines." />
      <FileSlot
        input="elevation"
        what={listAdded("elevation").length ? "more tiles" : "heights"}
        hint="The height of the ground, as a GeoTIFF or a zip of tiles. With none, the city is flat."
      />
      <FileSlot
        input="collisions"
        what={listAdded("collisions").length ? "more police files" : "collisions"}
        hint="A police file, with a row for each crash or person. The study keeps no personal details."
      />
    </>
  );
}

/** What most imports leave alone. */
export function Choices() {
  const amounts = new Set(listAdded("zones").flatMap(({ preview }) => preview?.amounts ?? []));
  const kinds = listAdded("destinations").map(readKind);
  return (
    <>
      <div class="import-fields wide">
        <LateTextField
          label="Study name"
          placeholder="From the file or place"
          hint="It heads the report for the council."
          {...bind("name")}
        />
        <SelectField
          label="What people ride to"
          choices={[...new Set(["", ...amounts, ...kinds, choices.value.opportunity])]}
          describe={(column) => column || "Jobs, or else other people"}
          {...bind("opportunity")}
        />
      </div>
      <CostChoice />
      <div>
        <MoreChoices />
      </div>
    </>
  );
}

/** When `updating`, what is left blank stays as the study has it. */
export function MoreChoices({ updating = false }) {
  const layers = (["boundary", "projects"] as const).flatMap(listAdded);
  return (
    <>
      <Disclosure
        title="Boundary and your own projects"
        status={layers.map(({ upload }) => upload.name).join(", ")}
      >
        <FileSlot
          input="boundary"
          what="a boundary"
          hint="The city’s limits. Riders may leave them, but projects stay inside."
        />
        <FileSlot
          input="projects"
          what="projects"
          hint="Your own projects as lines, or points for crossings, with names and costs."
        />
      </Disclosure>
      {updating && (
        <Disclosure title="Costs">
          <CostChoice updating />
        </Disclosure>
      )}
      <Disclosure title="Assumptions">
        <Assumptions updating={updating} />
      </Disclosure>
    </>
  );
}

function Assumptions({ updating }: { updating: boolean }) {
  const usual = (value: string) => (updating ? "As it is" : value);
  const read = useAction(async (file: File | undefined) => {
    criteria.value = undefined;
    if (!file) return;
    try {
      criteria.value = { file: file.name, tables: JSON.parse(await file.text()) as never };
    } catch {
      throw new ApiError(`${file.name} is not valid JSON. Look for a missing quote or comma.`);
    }
  });
  return (
    <>
      <div class="import-fields wide">
        <NumberField
          label="Riding speed"
          unit="km/h"
          placeholder={usual("15")}
          min={3}
          {...bind("riding_kmh")}
        />
        <NumberField
          label="Farthest a zone is from a street"
          unit="m"
          placeholder={usual("500")}
          min={1}
          {...bind("snap_metres")}
        />
        <NumberField
          label="Streets beyond the boundary"
          unit="m"
          placeholder={usual("2000")}
          {...bind("buffer_metres")}
        />
        <SelectField
          label="Crossing a high-stress street"
          {...offer({
            ...(updating && { "": "As it is" }),
            "by-size": "By its size, with likely signals",
            strict: "Only at a known signal",
          })}
          {...bind("crossings")}
        />
        <SelectField
          label="Traffic keeps"
          {...offer({ "": "As the roundabouts show", right: "Right", left: "Left" })}
          {...bind("driving_side")}
        />
        <SelectField
          label="A line layer’s speeds are in"
          {...offer({ "": "Guess from the values", "km/h": "km/h", mph: "mph" })}
          {...bind("speed_unit")}
        />
        <SelectField
          label="A line layer’s streets meet"
          {...offer({
            auto: "Guess from the file",
            ends: "Only at their ends",
            vertices: "At any shared point",
            crossings: "Wherever they cross",
          })}
          {...bind("junctions")}
        />
        <SelectField
          label="Decimal mark in tables"
          {...offer({ "": "Guess from the values", ".": "Point: 1,234.5", ",": "Comma: 1.234,5" })}
          {...bind("decimal")}
        />
        <LateTextField
          label="Code page of older files"
          placeholder="Guessed"
          {...bind("encoding")}
        />
        <LateTextField label="Credit for your data" {...bind("credit")} />
        <Field
          label="Your own stress tables"
          hint={
            criteria.value
              ? `Using ${criteria.value.file}.`
              : "A JSON file with the values that differ."
          }
        >
          {(control) => (
            <input
              type="file"
              accept=".json"
              onChange={(event) => read.run(event.currentTarget.files?.[0])}
              {...control}
            />
          )}
        </Field>
      </div>
      <Notice tone="error">{read.error}</Notice>
    </>
  );
}
