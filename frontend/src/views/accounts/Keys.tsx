import { useState } from "preact/hooks";
import type { Schemas } from "../../api/client";
import { SelectField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { formatDate } from "../../words";
import type { Credential } from "./api";
import { RequiredField, Secret } from "./parts";

const LIFETIMES = { "30": "30 days", "90": "90 days", "365": "A year", "": "Until revoked" };
type Lifetime = keyof typeof LIFETIMES;

interface Props {
  what: "link" | "token";
  example: string;
  keys: Credential[];
  create: (asked: Schemas["CredentialIn"]) => Promise<Schemas["NewCredentialOut"]>;
  revoke: (id: string) => void;
  show: (key: string) => string;
}

/** API tokens or read-only links: those in force, and a form for another. */
export function Keys({ what, example, keys, create, revoke, show }: Props) {
  const [name, setName] = useState("");
  const [days, setDays] = useState<Lifetime>("90");
  const [made, setMade] = useState<Schemas["NewCredentialOut"]>();
  const submit = async () => {
    setMade(await create({ name, days: Number(days) || null }));
    setName("");
  };
  return (
    <>
      {keys.length > 0 && (
        <ul class="account-list" aria-label={`${what}s in force`}>
          {keys.map((key) => (
            <li key={key.id}>
              <div class="grow">
                <strong>{key.name}</strong>
                <p class="hint">
                  Made {formatDate(key.created_at)} ·{" "}
                  {key.expires_at ? `ends ${formatDate(key.expires_at)}` : "lasts until revoked"}
                </p>
              </div>
              <button
                class="button danger"
                aria-label={`Revoke ${key.name}`}
                onClick={() => revoke(key.id)}
              >
                Revoke
              </button>
            </li>
          ))}
        </ul>
      )}
      {made && keys.some(({ id }) => id === made.id) && (
        <Secret
          label={`The new ${what}`}
          hint="Copy it now. It cannot be shown again."
          text={show(made.key)}
        />
      )}
      <div class="account-inline">
        <Form action={`Make a ${what}`} onSubmit={submit}>
          <RequiredField
            label="What it is for"
            placeholder={example}
            autoComplete="off"
            value={name}
            onChange={setName}
          />
          <SelectField
            label="Lasts"
            value={days}
            choices={Object.keys(LIFETIMES) as Lifetime[]}
            describe={(choice) => LIFETIMES[choice]}
            onChange={setDays}
          />
        </Form>
      </div>
    </>
  );
}
