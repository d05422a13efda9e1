/** Every colour on the map. None relies on telling red from green. */

/** Cool for calm and warm for stressful. Lightness and width also change with stress. */
export const STRESS = [
  { lts: 1, colour: "#a5c6cc", width: 0.8, words: "Low: suits children" },
  { lts: 2, colour: "#3f97a3", width: 1.2, words: "Low: suits most adults" },
  { lts: 3, colour: "#f2a541", width: 1.5, words: "High: confident riders only" },
  { lts: 4, colour: "#cb4330", width: 1.7, words: "High: few will ride" },
] as const;

/** By mean gradient, as in a study's `km_by_gradient`. Steeper is darker and wider. */
export const GRADIENTS = [
  { from: 0, colour: "#c3cbd3", width: 0.7, words: "Under 3%: easy" },
  { from: 3, colour: "#e8b93c", width: 1.1, words: "3 to 5%: a climb" },
  { from: 5, colour: "#d9662b", width: 1.4, words: "5 to 8%: steep" },
  { from: 8, colour: "#7a1f3d", width: 1.7, words: "Over 8%: many will walk" },
] as const;

export const NO_HEIGHTS = { colour: "#8fc6de", width: 0.7, words: "No heights: taken as flat" };
const SHIFTED = {
  1: [
    { ...STRESS[0], colour: "#6fb0b9" },
    { ...STRESS[1], colour: "#e6c229", words: "High for this rider" },
    ...STRESS.slice(2),
  ],
  3: [
    ...STRESS.slice(0, 2),
    { ...STRESS[2], colour: "#1d6470", words: "Low for this rider" },
    STRESS[3],
  ],
};

/** The levels of stress, cool up to a rider's limit and warm above it. */
export const listStress = (limit: number) => (limit === 1 || limit === 3 ? SHIFTED[limit] : STRESS);

/** Streets as a backdrop to something else. */
export const BACKDROP = {
  calm: { colour: "#55607038", width: 0.6 },
  stressful: { colour: "#55607070", width: 1.1 },
};

export const COLOURS = {
  plan: "#1d44c8",
  casing: "#ffffff",
  highlight: "#ffd43b",
  ink: "#17212f",
  label: "#465264",
};

export const PENS = {
  plan: { colour: COLOURS.plan, width: 5 },
  signal: { colour: COLOURS.plan, width: 3, dot: true },
  crossing: { colour: COLOURS.ink, width: 1.5, dot: true, radius: 3.5 },
  path: { colour: "#00866b", width: 4.5 },
  rated: { colour: "#9c2f8f", width: 4.5, dashes: "5 7" },
  sketch: { colour: COLOURS.ink, width: 4, dashes: "2 7" },
  barrier: { colour: "#d1410c", width: 6.5 },
  blocker: { colour: "#b5179e", width: 6.5 },
  check: { colour: "#e0c3ea", width: 12, bare: true },
  earlier: { colour: COLOURS.ink, width: 3.5 },
  later: { colour: "#4b5666", width: 3.5, dashes: "0.1 6" },
  lost: { colour: "#7a3e00", width: 4, dashes: "8 8" },
  done: { colour: "#2f6b3a", width: 5 },
  corrected: { colour: "#c9b3f2", width: 12 },
  all: { colour: COLOURS.ink, width: 6.5 },
  some: { colour: "#882255", width: 6.5 },
};

/** Collisions are darker and larger the worse they were. */
export const COLLISIONS = {
  fatal: { colour: COLOURS.ink, width: 8.5, spot: true, words: "Fatal" },
  serious: { colour: "#d1410c", width: 5.5, spot: true, words: "Serious injury" },
  other: { colour: "#d99a1f", width: 4.5, spot: true, words: "Other" },
  treated: { colour: "#8fa6f5", width: 13, spot: true, bare: true, words: "Treated" },
  corridor: { colour: "#f7b9a3", width: 13, bare: true, words: "Worst corridors" },
  junction: { colour: "#c273b5", width: 18, spot: true, bare: true, words: "Worst junctions" },
};

/** The junctions that have a mark. Fill and size differ too, not just colour. */
export const JUNCTIONS = [
  {
    states: ["signal", "all-way stop"],
    label: "Signal or all-way stop",
    fill: COLOURS.ink,
    edge: COLOURS.casing,
    radius: 4.5,
  },
  {
    states: ["assumed signal"],
    label: "Assumed signal",
    fill: COLOURS.casing,
    edge: COLOURS.ink,
    radius: 3.5,
  },
  {
    states: ["blocked"],
    label: "Crossing that stops riders",
    fill: "#ffd9d2",
    edge: "#a8261b",
    radius: 4.5,
  },
];

/** Compared scenarios. All but the first are Okabe and Ito's colours. */
export const SERIES = ["#1d44c8", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"].map((colour) => ({
  colour,
  width: 4.5,
}));

/** The largest islands, in colours of Paul Tol's that leave blue to the plan. */
export const ISLANDS = ["#009988", "#ee7733", "#aa3377", "#33bbee", "#999933"].map((colour) => ({
  colour,
  width: 1.2,
}));

export const SMALL_ISLANDS = { colour: "#8a7f72", width: 0.9 };

/** How often a project is chosen. */
export const CHOSEN = [
  { from: 0, colour: "#e3a23b", width: 2.5, label: "Chosen in under half of plans" },
  { from: 0.5, colour: "#5b9bd9", width: 4, label: "Chosen in 50% or more" },
  { from: 0.8, colour: "#14257a", width: 6, label: "Chosen in 80% or more" },
];

/** A ranked list, by the share of its money that is spent before a proposal. */
export const RANKS = [
  { from: 0, colour: "#14257a", width: 5 },
  { from: 1 / 3, colour: "#3f82d6", width: 4 },
  { from: 2 / 3, colour: "#8b95a5", width: 3 },
];

/** Cycle trips: those that stay, those that a plan adds or takes away, and the plan behind them. */
export const FLOWS = {
  same: "#46536b",
  more: "#10c29b",
  fewer: "#f0a04b",
  plan: { colour: "#c5d2fb", width: 15, bare: true },
  streets: { colour: "#55607026", width: 0.6 },
};

export const ACCESS = ["#f6f1dc", "#d9e6cf", "#aed3cb", "#7fb6cc", "#6690c4", "#6a65ad"] as const;
export const GAINS = ["#dcefe9", "#b0ded3", "#7cc5b7", "#4fab9f", "#2b8c86"] as const;
export const LOSSES = ["#f6e3bd", "#e5b56b", "#bf7a2a"] as const;
