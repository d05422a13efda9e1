import { formatNumber } from "../../words";

export const CASES = ["low", "middle", "high"] as const;

/** Two digits, as in the engine's sentences. More would claim a precision that is not there. */
export const writeTrips = (trips: number) =>
  Math.abs(trips) < 0.001 ? "0" : formatNumber(Number(trips.toPrecision(2))).replace("-", "−");

/** "0.42", "3.0" or "17", as the engine's `write_ratio` does. */
export function writeRatio(ratio: number): string {
  const size = Number(Math.abs(ratio).toFixed(2));
  const digits = size < 1 ? 2 : size < 9.95 ? 1 : 0;
  const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
  return (size && ratio < 0 ? "−" : "") + Math.abs(ratio).toLocaleString("en", options);
}
