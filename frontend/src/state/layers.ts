/** Which of the map's optional layers are on. */
import { signal } from "@preact/signals";

export const showBaseMap = signal(true);
export const showStreetNames = signal(true);
