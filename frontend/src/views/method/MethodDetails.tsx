import type { Scenario, Study } from "../../api/client";
import { Disclosure } from "../../ui/Disclosure";
import { Facts } from "../../ui/Facts";
import { count, describeFrom, formatNumber } from "../../words";
import { FEATURES, SAMPLERS } from "../../state/drafts/method";

interface GapBound {
  theorem: number;
  gap: number;
  confidence: number;
  inputs: Record<string, number>;
}

/** A sampled method's `details`; docs/reference/rules.md lists them. */
interface Sampled {
  sample: number;
  followers: number;
  left_out: number;
  sampler: string;
  features: string;
  neighbours: number | null;
  loss_limit: number | null;
  estimated_gain: number;
  gain: number;
  proven_on_sample: boolean;
  gap_bound: GapBound | null;
  runs: unknown[];
}

const describeInput = describeFrom({
  estimated_lipschitz: "Lipschitz constant (estimate)",
  estimated_value_range: "Value range (estimate)",
  heaviest_weight: "Heaviest trip",
  unsampled: "Trips not sampled",
  total_distance: "Distance to the sample",
  squared_loads: "Squared loads",
  neighbours: "Neighbours (k)",
  total_loss: "Total loss allowed",
  slope_limit: "Slope limit",
});

export function MethodDetails({ scenario }: { study: Study; scenario: Scenario }) {
  const details = scenario.result?.details;
  if (!details || !("sampler" in details)) return null;
  const sampled = details as unknown as Sampled;
  const { gain, runs } = sampled;
  const facts = {
    Sample: `${formatNumber(sampled.sample)} of ${count(sampled.followers, "trip")}`,
    "Trips sampled": describeFrom(SAMPLERS)(sampled.sampler),
    "Compared by": describeFrom(FEATURES)(sampled.features),
    "Only in the score": sampled.left_out > 0 && count(sampled.left_out, "rarely helped trip"),
    "Neighbours (k)": sampled.neighbours,
    "Loss limit": sampled.loss_limit !== null && formatNumber(sampled.loss_limit),
    "Models solved": runs.length > 1 && `${runs.length}, the best kept`,
    "For the sample": sampled.proven_on_sample ? "Proven best" : "Best found, not proven",
    "Sample’s estimate": gain > 0 && `${describeShare(sampled.estimated_gain, gain)} of the gain`,
  };
  return (
    <Disclosure title="The sample behind this plan" status={count(sampled.sample, "trip")}>
      <Facts of={facts} />
      {sampled.gap_bound && gain > 0 && <Bound bound={sampled.gap_bound} gain={gain} />}
    </Disclosure>
  );
}

function Bound({ bound, gain }: { bound: GapBound; gain: number }) {
  const inputs = Object.entries(bound.inputs).map(
    ([name, value]) => [describeInput(name), formatNumber(value)] as const,
  );
  return (
    <>
      <h3 class="eyebrow">Estimated bound (Theorem {bound.theorem})</h3>
      <p class="hint">
        With {describeShare(bound.confidence, 1)} confidence, the best plan gains at most{" "}
        {describeShare(bound.gap, gain)} more than the sample’s best. This rests on an estimated
        Lipschitz constant, so it is not a proof, and it is usually very loose.
      </p>
      <Facts of={Object.fromEntries(inputs)} />
    </>
  );
}

const describeShare = (part: number, whole: number) => `${formatNumber((100 * part) / whole)}%`;
