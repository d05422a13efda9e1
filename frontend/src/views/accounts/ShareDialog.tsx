import { useState } from "preact/hooks";
import type { Study } from "../../api/client";
import { study as openStudy } from "../../state/store";
import { SelectField } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { Notice } from "../../ui/Notice";
import { capitalize } from "../../words";
import * as api from "./api";
import { Keys } from "./Keys";
import { useRemote } from "./parts";
import { user, writeLink } from "./session";

const ROLES = ["viewer", "editor", "owner"] as const;

export function ShareDialog({ study }: { study: Study }) {
  const sharing = useRemote(() => api.getSharing(study.id));
  const colleagues = useRemote(api.listColleagues);
  const [chosen, setChosen] = useState("");
  const [role, setRole] = useState<api.Role>("editor");
  if (!sharing.data) return <Notice tone="error">{sharing.error}</Notice>;

  const { members, everyone, links } = sharing.data;
  const others = (colleagues.data ?? []).filter(({ id }) => members.every((m) => m.id !== id));
  const invited = others.find(({ username }) => username === chosen) ?? others[0];
  const changeRole = (username: string, to: api.Role | null) => {
    const request = to
      ? api.setMember(study.id, username, to)
      : api.removeMember(study.id, username);
    const isSelf = username === user.value?.username;
    sharing.change(request.then(() => isSelf && openStudy.reload()));
  };
  return (
    <>
      <p class="hint">
        Viewers can explore and download. Editors can also plan and change scenarios. Owners can
        also share, update and delete the study.
      </p>
      <Notice tone="error">{sharing.error}</Notice>
      <ul class="account-list" aria-label="People with access">
        {members.map((member) => (
          <Holder
            key={member.id}
            name={member.name}
            detail={member.username}
            role={member.role}
            roles={ROLES}
            onChange={(to) => changeRole(member.username, to)}
          />
        ))}
        <Holder
          name="Everyone else"
          detail="who can sign in here"
          role={everyone}
          roles={["viewer", "editor"] as const}
          onChange={(to) => sharing.change(api.setEveryone(study.id, to))}
        />
      </ul>
      {invited && (
        <div class="account-inline">
          <Form
            action="Give access"
            onSubmit={() => api.setMember(study.id, invited.username, role).then(sharing.reload)}
          >
            <SelectField
              label="Colleague"
              value={invited.username}
              choices={others.map(({ username }) => username)}
              describe={(username) => describePerson(others.find((p) => p.username === username))}
              onChange={setChosen}
            />
            <SelectField
              label="As"
              value={role}
              choices={ROLES}
              describe={capitalize}
              onChange={setRole}
            />
          </Form>
        </div>
      )}
      <div class="account-section">
        <h3>Read-only links</h3>
        <p class="hint">
          For councillors and the public, who need no account. A link opens on the view that you
          have now, and shows the whole study: every scenario, note and download. On a phone, a plan
          opens as its page for residents.
        </p>
      </div>
      <Keys
        what="link"
        example="Transport committee"
        keys={links}
        create={(asked) => api.createLink(study.id, asked).finally(() => void sharing.reload())}
        revoke={(id) => sharing.change(api.revokeLink(study.id, id))}
        show={(key) => writeLink(location.hash, "key", key)}
      />
    </>
  );
}

function describePerson({ name = "", username = "" } = {}): string {
  return name === username ? name : `${name} (${username})`;
}

interface HolderProps<R> {
  name: string;
  detail: string;
  role: R | null;
  roles: readonly R[];
  onChange: (role: R | null) => void;
}

function Holder<R extends string>({ name, detail, role, roles, onChange }: HolderProps<R>) {
  return (
    <li>
      <div class="grow">
        <strong>{name}</strong>
        <p class="hint">{detail}</p>
      </div>
      <select
        aria-label={`Role of ${name}`}
        value={role ?? ""}
        onChange={(event) => onChange((event.currentTarget.value || null) as R | null)}
      >
        {roles.map((choice) => (
          <option key={choice} value={choice}>
            {capitalize(choice)}
          </option>
        ))}
        <option value="">No access</option>
      </select>
    </li>
  );
}
