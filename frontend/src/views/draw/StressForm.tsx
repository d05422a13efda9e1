import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { extendProposal } from "../../state/drafts/proposal";
import { NumberField, SelectField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { describeFrom } from "../../words";

const describeRating = describeFrom({
  1: "1: suits children",
  2: "2: suits most adults",
  3: "3: confident riders only",
  4: "4: take the lane away",
  0: "Closed to cycling",
});

interface Props {
  study: Study;
  links: string[];
  /** The rating to offer first. */
  lts: number;
  onDone: () => void;
}

export function StressForm({ study, links, lts, onDone }: Props) {
  const [rating, setRating] = useState(String(lts));
  const [cost, setCost] = useState("");
  const change = async () => {
    await extendProposal([], [{ kind: "stress", links, lts: Number(rating), cost: Number(cost) }]);
    onDone();
  };
  return (
    <Form action="Change the stress" onSubmit={change}>
      <SelectField
        label="New stress"
        hint="A change that this proposal would make. Today’s network stays as it is."
        choices={["1", "2", "3", "4", "0"]}
        describe={describeRating}
        value={rating}
        onChange={setRating}
      />
      <NumberField
        label="Cost of the change"
        unit={study.cost_unit}
        placeholder="0"
        value={cost}
        onChange={setCost}
      />
    </Form>
  );
}
