import type { FunctionComponent } from "preact";
import type { Study } from "../../api/client";

export const Sharing: FunctionComponent<{ study: Study }> = () => null;
