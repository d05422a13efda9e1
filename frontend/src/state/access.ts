/** What the person at this browser may do. */
import { signal } from "@preact/signals";

/** Nothing is fetched until this is true. */
export const isAdmitted = signal(true);

/** May make and change the open study's scenarios. */
export const canEdit = signal(true);

/** May delete this study. */
export const canDelete: (study: { id: string }) => boolean = () => true;
