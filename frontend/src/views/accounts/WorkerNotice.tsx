export function WorkerNotice() {
  return null;
}
