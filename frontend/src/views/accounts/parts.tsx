/** Pieces that the account dialogs share. */
import { Check, Copy, X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import { toApiError } from "../../api/client";
import { Field } from "../../ui/Field";
import { IconButton } from "../../ui/IconButton";
import "./accounts.css";

interface DialogProps {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}

/** Open for as long as it is rendered. */
export function Dialog({ title, onClose, children }: DialogProps) {
  const dialog = useRef<HTMLDialogElement>(null);
  const titleId = useId();
  useEffect(() => dialog.current?.showModal(), []);
  return (
    <dialog ref={dialog} class="account-dialog" aria-labelledby={titleId} onClose={onClose}>
      <div class="stack">
        <div class="row">
          <h2 id={titleId} class="grow">
            {title}
          </h2>
          <IconButton icon={X} label="Close" onClick={() => dialog.current?.close()} />
        </div>
        {children}
      </div>
    </dialog>
  );
}

interface InputProps {
  label: string;
  hint?: string;
  value: string;
  onChange: (value: string) => void;
  autoComplete: "username" | "current-password" | "new-password" | "off";
  placeholder?: string;
}

/** A field that must be filled in, and that a password manager understands. */
export function RequiredField({ label, hint, onChange, ...input }: InputProps) {
  const shared = {
    ...input,
    required: true,
    onInput: (event: { currentTarget: HTMLInputElement }) => onChange(event.currentTarget.value),
  };
  return (
    <Field label={label} hint={hint}>
      {(control) =>
        input.autoComplete.endsWith("password") ? (
          <input type="password" class="account-password" {...shared} {...control} />
        ) : (
          <input type="text" autoCapitalize="none" spellcheck={false} {...shared} {...control} />
        )
      }
    </Field>
  );
}

/** A secret that the server shows only once. */
export function Secret({ label, hint, text }: { label: string; hint: string; text: string }) {
  const input = useRef<HTMLInputElement>(null);
  const [copied, setCopied] = useState<string>();
  useEffect(() => {
    input.current?.focus();
    requestAnimationFrame(() => input.current?.scrollTo({ left: 0 }));
  }, [text]);
  const copy = async () => {
    input.current?.focus();
    // Browsers offer the clipboard only over HTTPS. Elsewhere the text is left selected.
    if (!isSecureContext) return;
    await navigator.clipboard.writeText(text);
    setCopied(text);
  };
  return (
    <div class="account-secret">
      <Field label={label} hint={hint}>
        {(control) => (
          <div class="row">
            <input
              ref={input}
              type="text"
              readOnly
              value={text}
              onFocus={(event) => event.currentTarget.select()}
              {...control}
            />
            <button type="button" class="button" onClick={() => void copy().catch(() => undefined)}>
              {copied === text ? <Check size={15} /> : <Copy size={15} />}
              {copied === text ? "Copied" : "Copy"}
            </button>
          </div>
        )}
      </Field>
    </div>
  );
}

/** Data for one dialog. `change` makes a request, keeps its refusal, and reads the data again. */
export function useRemote<T>(load: () => Promise<T>) {
  const [data, setData] = useState<T>();
  const [error, setError] = useState<string>();
  const fail = (thrown: unknown) => setError(toApiError(thrown).message);
  const reload = () => load().then(setData, fail);
  const change = (request: Promise<unknown>) => {
    setError(undefined);
    void request.catch(fail).then(reload);
  };
  useEffect(() => void reload(), []);
  return { data, error, reload, change };
}
