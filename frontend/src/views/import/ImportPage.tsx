import type { FunctionComponent } from "preact";

export const ImportPage: FunctionComponent<{ path: string[] }> = () => null;
