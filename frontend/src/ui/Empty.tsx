import type { LucideIcon } from "lucide-preact";
import type { ComponentChildren } from "preact";

interface Props {
  icon: LucideIcon;
  title: string;
  children: ComponentChildren;
}

/** Stands where there is nothing to show, and says what to do about it. */
export function Empty({ icon: Icon, title, children }: Props) {
  return (
    <div class="empty">
      <Icon size={28} strokeWidth={1.5} />
      <h2>{title}</h2>
      {children}
    </div>
  );
}
