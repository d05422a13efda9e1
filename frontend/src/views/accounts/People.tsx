import { useState } from "preact/hooks";
import type { Schemas } from "../../api/client";
import { TextField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { Notice } from "../../ui/Notice";
import { formatDate } from "../../words";
import * as api from "./api";
import { RequiredField, Secret, useRemote } from "./parts";
import { user, writeLink } from "./session";

const STANDINGS = {
  Member: { is_active: true, is_admin: false },
  Administrator: { is_active: true, is_admin: true },
  Disabled: { is_active: false },
};
type Standing = keyof typeof STANDINGS;

function findStanding(person: api.User): Standing {
  if (!person.is_active) return "Disabled";
  return person.is_admin ? "Administrator" : "Member";
}

export function People() {
  const people = useRemote(api.listUsers);
  const [welcome, setWelcome] = useState<Schemas["WelcomeOut"]>();
  const [username, setUsername] = useState("");
  const [name, setName] = useState("");
  const add = async () => {
    setWelcome(await api.addUser({ username: username.trim(), name: name.trim() || null }));
    setUsername("");
    setName("");
    await people.reload();
  };
  return (
    <>
      <p class="hint">
        Members see the studies that they add or that are shared with them. Administrators see every
        study, and manage people.
      </p>
      <Notice tone="error">{people.error}</Notice>
      <ul class="account-list" aria-label="People">
        {people.data?.map((person) => (
          <Person
            key={person.id}
            person={person}
            onStanding={(to) => people.change(api.changeUser(person.username, STANDINGS[to]))}
            onReset={() => people.change(api.resetPassword(person.username).then(setWelcome))}
          />
        ))}
      </ul>
      {welcome && (
        <Secret
          label={`Send this link to ${welcome.user.name}`}
          hint={`It lets them choose a password. It works once, until ${formatDate(welcome.expires_at)}.`}
          text={writeLink(
            `#/?as=${encodeURIComponent(welcome.user.username)}`,
            "welcome",
            welcome.key,
          )}
        />
      )}
      <div class="account-inline even">
        <Form action="Add person" onSubmit={add}>
          <RequiredField
            label="Username or email"
            autoComplete="off"
            value={username}
            onChange={setUsername}
          />
          <TextField label="Name" value={name} onChange={setName} />
        </Form>
      </div>
    </>
  );
}

interface PersonProps {
  person: api.User;
  onStanding: (standing: Standing) => void;
  onReset: () => void;
}

function Person({ person, onStanding, onReset }: PersonProps) {
  const [asking, setAsking] = useState(false);
  const isSelf = person.id === user.value?.id;
  // A reset ends their sessions and tokens, so it takes a second press.
  const reset = () => {
    const needsAsking = person.has_password && !asking;
    setAsking(needsAsking);
    if (!needsAsking) onReset();
  };
  const words = person.has_password ? "Reset password" : "New link";
  return (
    <li>
      <div class="grow">
        <strong>{person.name}</strong> {isSelf && <span class="badge">You</span>}
        {!person.has_password && <span class="badge caution">No password yet</span>}
        <p class="hint">{person.username}</p>
      </div>
      {!isSelf && person.is_active && (
        <button
          class={asking ? "button danger" : "button"}
          onClick={reset}
          onBlur={() => setAsking(false)}
        >
          {asking ? "Sign them out and reset?" : words}
        </button>
      )}
      <select
        aria-label={`Standing of ${person.name}`}
        disabled={isSelf}
        value={findStanding(person)}
        onChange={(event) => onStanding(event.currentTarget.value as Standing)}
      >
        {Object.keys(STANDINGS).map((standing) => (
          <option key={standing}>{standing}</option>
        ))}
      </select>
    </li>
  );
}
