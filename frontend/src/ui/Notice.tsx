import { CircleAlert, Info } from "lucide-preact";
import type { ComponentChildren } from "preact";

interface Props {
  tone?: "info" | "error";
  children: ComponentChildren;
}

/** A message in the flow of the page. With nothing to say, it takes no room. */
export function Notice({ tone = "info", children }: Props) {
  if (!children) return null;
  const Icon = tone === "error" ? CircleAlert : Info;
  return (
    <div class={`notice ${tone}`} role={tone === "error" ? "alert" : "note"}>
      <Icon size={16} />
      <div>{children}</div>
    </div>
  );
}
