import { CircleUser, KeyRound, LogOut, SquareTerminal, Users } from "lucide-preact";
import { useId, useState } from "preact/hooks";
import { showFailure, toast } from "../../state/toast";
import { Notice } from "../../ui/Notice";
import * as api from "./api";
import { Keys } from "./Keys";
import { NewPassword } from "./NewPassword";
import { Dialog, RequiredField, useRemote } from "./parts";
import { People } from "./People";
import { session, user, wantsSignIn } from "./session";

const ICONS = { People: Users, "API tokens": SquareTerminal, "Change password": KeyRound };
type Section = keyof typeof ICONS;

async function signOut() {
  await api.signOut();
  location.replace(location.pathname); // a new page, which holds nothing of theirs
}

export function AccountMenu() {
  const menu = useId();
  const [open, setOpen] = useState<Section>();
  const close = () => setOpen(undefined);
  const me = user.value;
  if (!session.data.value?.accounts) return null;
  if (!me) {
    return (
      <button class="button" onClick={() => (wantsSignIn.value = true)}>
        Sign in
      </button>
    );
  }
  const sections = (Object.keys(ICONS) as Section[]).filter((s) => me.is_admin || s !== "People");
  return (
    <>
      <button class="button" popovertarget={menu} aria-label={`Account: ${me.name}`}>
        <CircleUser size={16} /> <span class="account-words account-name clip">{me.name}</span>
      </button>
      <div id={menu} popover="auto" class="account-menu">
        <p class="hint">Signed in as {me.username}</p>
        {sections.map((section) => {
          const Icon = ICONS[section];
          return (
            <button key={section} popovertarget={menu} onClick={() => setOpen(section)}>
              <Icon size={16} /> {section}
            </button>
          );
        })}
        <button onClick={() => void signOut().catch(showFailure)}>
          <LogOut size={16} /> Sign out
        </button>
      </div>
      {open && (
        <Dialog title={open} onClose={close}>
          {open === "People" && <People />}
          {open === "API tokens" && <Tokens />}
          {open === "Change password" && <ChangePassword onDone={close} />}
        </Dialog>
      )}
    </>
  );
}

function Tokens() {
  const tokens = useRemote(api.listTokens);
  return (
    <>
      <p class="hint">
        A token lets a script do what you can. Send it in the header “Authorization: Bearer …”, as
        the <a href="docs">API reference</a> shows.
      </p>
      <Notice tone="error">{tokens.error}</Notice>
      <Keys
        what="token"
        example="Nightly export"
        keys={tokens.data ?? []}
        create={(asked) => api.createToken(asked).finally(() => void tokens.reload())}
        revoke={(id) => tokens.change(api.revokeToken(id))}
        show={(key) => key}
      />
    </>
  );
}

function ChangePassword({ onDone }: { onDone: () => void }) {
  const [current, setCurrent] = useState("");
  const submit = async (password: string) => {
    await api.changePassword({ current, new: password });
    toast.value = { text: "Your password is changed, and you are signed out everywhere else." };
    onDone();
  };
  return (
    <NewPassword action="Save password" onSubmit={submit}>
      <RequiredField
        label="Current password"
        autoComplete="current-password"
        value={current}
        onChange={setCurrent}
      />
    </NewPassword>
  );
}
