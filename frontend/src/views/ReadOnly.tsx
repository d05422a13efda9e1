import { Notice } from "../ui/Notice";

/** Stands in for a control that a viewer may not use. `to` is for example "save a proposal". */
export function ReadOnly({ to }: { to: string }) {
  return <Notice>You can view this study. To {to}, ask its owner to make you an editor.</Notice>;
}
