import type { LucideIcon } from "lucide-preact";

interface Props {
  icon: LucideIcon;
  label: string;
  disabled?: boolean;
  onClick: () => void;
}

export function IconButton({ icon: Icon, label, ...button }: Props) {
  return (
    <button type="button" class="icon-button" title={label} aria-label={label} {...button}>
      <Icon size={16} />
    </button>
  );
}
