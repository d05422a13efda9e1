/**
 * Cool for calm, warm for stressful, and never red against green. Lightness and width also
 * change with stress, so the order holds without colour.
 */
export const STRESS = [
  { lts: 1, colour: "#a5c6cc", width: 0.8, words: "Low: suits children" },
  { lts: 2, colour: "#3f97a3", width: 1.2, words: "Low: suits most adults" },
  { lts: 3, colour: "#f2a541", width: 1.5, words: "High: confident riders only" },
  { lts: 4, colour: "#cb4330", width: 1.7, words: "High: few will ride" },
] as const;

export const COLOURS = {
  plan: "#1d44c8",
  casing: "#ffffff",
  highlight: "#ffd43b",
  ink: "#17212f",
  label: "#465264",
};
