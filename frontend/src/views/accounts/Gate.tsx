import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import logo from "../../logo.svg";
import { isAdmitted } from "../../state/access";
import { Field } from "../../ui/Field";
import { Form } from "../../ui/Form";
import { Loaded } from "../../ui/Loaded";
import { Notice } from "../../ui/Notice";
import * as api from "./api";
import { NewPassword } from "./NewPassword";
import { RequiredField } from "./parts";
import { linkFault, session, wantsSignIn, welcomeKey, welcomeName } from "./session";

/** Shows the app to those who may see it, and to others the way in. */
export function Gate({ children }: { children: ComponentChildren }) {
  const key = welcomeKey.value;
  if (isAdmitted.value && !key) return <>{children}</>;
  return (
    <main class="account-gate">
      <Loaded resource={session} what="Lanewise">
        {() => (
          <div class="account-card stack">
            <span class="brand">
              <img src={logo} alt="" width="26" height="26" /> Lanewise
            </span>
            {key ? <ChoosePassword welcome={key} /> : <SignIn />}
          </div>
        )}
      </Loaded>
    </main>
  );
}

function SignIn() {
  const [username, setUsername] = useState("");
  const [password, setPassword] = useState("");
  return (
    <>
      <h1>Sign in</h1>
      <Notice tone="error">{linkFault.value}</Notice>
      <Form
        action="Sign in"
        primary
        onSubmit={() => api.signIn(username, password).then(session.reload)}
      >
        <RequiredField
          label="Username"
          autoComplete="username"
          value={username}
          onChange={setUsername}
        />
        <RequiredField
          label="Password"
          autoComplete="current-password"
          value={password}
          onChange={setPassword}
        />
      </Form>
      <p class="hint">For an account or a new password, ask whoever runs Lanewise for you.</p>
      {wantsSignIn.value && (
        <button class="button" onClick={() => (wantsSignIn.value = false)}>
          Go back to the shared study
        </button>
      )}
    </>
  );
}

function ChoosePassword({ welcome }: { welcome: string }) {
  const submit = async (password: string) => {
    await api.choosePassword(welcome, password);
    location.reload();
  };
  return (
    <>
      <h1>Choose your password</h1>
      <NewPassword action="Save and sign in" onSubmit={submit}>
        {welcomeName && (
          <Field label="Your username">
            {(control) => (
              <input
                type="text"
                readOnly
                autoComplete="username"
                value={welcomeName}
                {...control}
              />
            )}
          </Field>
        )}
      </NewPassword>
    </>
  );
}
