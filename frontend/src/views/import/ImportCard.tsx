export function ImportCard() {
  return null;
}
