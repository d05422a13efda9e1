/** What the person at this browser may do. views/accounts/session.ts keeps it current. */
import { signal } from "@preact/signals";
import type { Study } from "../api/client";

/** Nothing is fetched until this is true. */
export const isAdmitted = signal(false);

/** False for someone who holds only a read-only link. */
export const canAddStudies = signal(true);

/** May make and change the open study's scenarios. */
export const canEdit = signal(true);

export const canDelete = (study: Study) => study.role === "owner";
