import type { Scenario, Study } from "../../api/client";

export interface ScenarioProps {
  study: Study;
  scenario: Scenario;
}
