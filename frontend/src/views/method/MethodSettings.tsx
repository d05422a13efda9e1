import type { Config, Study } from "../../api/client";
import { NumberField, SelectField } from "../../ui/Field";
import { describeFrom } from "../../words";
import * as choice from "../../state/drafts/method";

interface Props {
  study: Study;
  config: Config;
  value: choice.MethodChoice;
  onChange: (value: choice.MethodChoice) => void;
}

const UNITS = { trips: "Trips", percent: "% of trips" };

// The server reads 1 as "all", so the fewest trips are 2.
const SAMPLE_RANGE = { trips: { min: 2, whole: true }, percent: { min: 0.0001, max: 100 } };

const offer = (names: Record<string, string>) => ({
  choices: Object.keys(names),
  describe: describeFrom(names),
});

export function MethodSettings({ config, value, onChange }: Props) {
  const bind = (field: keyof choice.MethodChoice) => ({
    value: value[field],
    onChange: (typed: string) => onChange({ ...value, [field]: typed }),
  });
  const isSampled = choice.isSampled(value.method);
  return (
    <>
      <SelectField
        label="Method"
        hint={
          isSampled
            ? "Plans for a sample of trips, then scores the plan on all. A city’s first run takes some minutes more, to learn which trips are alike."
            : undefined
        }
        choices={config.methods}
        describe={choice.describeMethod}
        {...bind("method")}
      />
      {isSampled && (
        <>
          <div class="pair">
            <NumberField
              label="Sample size"
              placeholder="Auto"
              {...SAMPLE_RANGE[value.sampleUnit]}
              {...bind("sample")}
            />
            <SelectField label="Counted in" {...offer(UNITS)} {...bind("sampleUnit")} />
          </div>
          <SelectField label="Trips to sample" {...offer(choice.SAMPLERS)} {...bind("sampler")} />
          <SelectField label="Compare trips by" {...offer(choice.FEATURES)} {...bind("features")} />
          <div class="pair">
            <NumberField
              label="Samples to try"
              placeholder="1"
              whole
              min={1}
              {...bind("repeats")}
            />
            {value.method === "knn" && (
              <NumberField
                label="Neighbours (k)"
                placeholder="Auto"
                whole
                min={1}
                {...bind("neighbours")}
              />
            )}
            {value.method === "regression" && (
              <NumberField label="Loss limit" placeholder="Auto" {...bind("lossLimit")} />
            )}
          </div>
          <SelectField label="Solve the sample" {...offer(choice.SOLVING)} {...bind("solving")} />
        </>
      )}
      {choice.usesSolver(value) && (
        <SelectField label="Solver" {...offer(choice.SOLVERS)} {...bind("solver")} />
      )}
    </>
  );
}
