import type { FunctionComponent } from "preact";
import type { Scenario, Study } from "../../api/client";

export const MethodDetails: FunctionComponent<{ study: Study; scenario: Scenario }> = () => null;
