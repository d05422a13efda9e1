import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { ApiError } from "../../api/client";
import { Form } from "../../ui/Form";
import { RequiredField } from "./parts";

interface Props {
  action: string;
  onSubmit: (password: string) => Promise<void>;
  children?: ComponentChildren;
}

export function NewPassword({ action, onSubmit, children }: Props) {
  const [password, setPassword] = useState("");
  const [again, setAgain] = useState("");
  const submit = async () => {
    if (password !== again) throw new ApiError("The two passwords differ. Type them again.");
    await onSubmit(password);
  };
  return (
    <Form action={action} primary onSubmit={submit}>
      {children}
      <RequiredField
        label="New password"
        hint="At least 12 characters. A few unrelated words work well."
        autoComplete="new-password"
        value={password}
        onChange={setPassword}
      />
      <RequiredField
        label="The same again"
        autoComplete="new-password"
        value={again}
        onChange={setAgain}
      />
    </Form>
  );
}
