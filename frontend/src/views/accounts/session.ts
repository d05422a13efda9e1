/** Who is at this browser, and what that allows. */
import { computed, effect, signal } from "@preact/signals";
import { client, toApiError } from "../../api/client";
import { canAddStudies, canEdit, isAdmitted } from "../../state/access";
import { createResource } from "../../state/resource";
import { goTo } from "../../state/route";
import { study } from "../../state/store";
import * as api from "./api";

/** Take a secret out of the address, so that it is not bookmarked or passed on by accident. */
function takeKey(name: string): string | undefined {
  const [path, query] = location.hash.split("?");
  const details = new URLSearchParams(query);
  const key = details.get(name);
  if (!key) return undefined;
  details.delete(name);
  goTo(`${path}${details.size ? "?" : ""}${details}`, { replace: true });
  return key;
}

let linkKey = takeKey("key");
export const welcomeKey = signal(takeKey("welcome"));
export const welcomeName = welcomeKey.peek() && takeKey("as");
export const linkFault = signal<string>();
/** Someone who holds only a link has asked to sign in. */
export const wantsSignIn = signal(false);

addEventListener("hashchange", () => {
  if (/[?&](key|welcome)=/.test(location.hash)) location.reload();
});

async function loadSession() {
  if (linkKey) {
    await api.openLink(linkKey).catch((thrown: unknown) => {
      const error = toApiError(thrown);
      if (error.passing) throw error;
      linkFault.value = error.message;
    });
    linkKey = undefined;
  }
  return api.getSession();
}

export const session = createResource(() => "session", loadSession);
export const user = computed(() => session.data.value?.user ?? undefined);

client.use({
  onRequest({ request }) {
    const token = session.data.peek()?.csrf_token;
    if (token && request.method !== "GET") request.headers.set("X-CSRF-Token", token);
  },
  // The session may have ended, or have been replaced in another tab.
  onResponse({ response, schemaPath }) {
    if ([401, 403].includes(response.status) && schemaPath !== "/api/v1/session") session.reload();
  },
});

// An expired session keeps its unsaved draft for the same person. Nobody else may see what it read.
let shownTo: string | undefined;
effect(() => {
  const now = session.data.value;
  const isMember = now !== undefined && (!now.accounts || now.user !== null);
  const admitted = isMember || (Boolean(now?.linked.length) && !wantsSignIn.value);
  const person = now?.user?.id ?? "";
  if (admitted && (shownTo ??= person) !== person) {
    location.reload();
    return;
  }
  canAddStudies.value = isMember;
  isAdmitted.value = admitted;
});

effect(() => {
  canEdit.value = study.data.value?.role !== "viewer";
});

/** A link to the page as people reach it, with a secret that stays out of servers' logs. */
export function writeLink(hash: string, name: string, key: string): string {
  return `${location.origin}${location.pathname}${hash}${hash.includes("?") ? "&" : "?"}${name}=${key}`;
}
