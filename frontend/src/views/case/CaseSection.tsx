import type { ComponentChildren } from "preact";

export function CaseSection({ title, children }: { title: string; children: ComponentChildren }) {
  return (
    <section class="block ruled stack" aria-label={title}>
      <h3 class="eyebrow">{title}</h3>
      {children}
    </section>
  );
}
