/** An instant as a `datetime-local` input holds it: the clock time in a zone, to the minute. */
export function toLocalTime(instant: string | number, timeZone: string): string {
  const clock = new Date(instant).toLocaleString("sv-SE", { timeZone, dateStyle: "short", timeStyle: "short" });
  return clock.replace(" ", "T");
}

/** The other way round. What is no such time comes back as it is, for the service to refuse. */
export function fromLocalTime(local: string, timeZone: string): string {
  const asUtc = Date.parse(`${local}Z`);
  if (Number.isNaN(asUtc) || !new Date(asUtc).toISOString().startsWith(local.slice(0, 10))) return local;
  const offsetAt = (instant: number): number =>
    Date.parse(`${toLocalTime(instant, timeZone)}Z`) - Math.floor(instant / 60_000) * 60_000;
  // The first guess can fall on the other side of a change of the clocks.
  return new Date(asUtc - offsetAt(asUtc - offsetAt(asUtc))).toISOString();
}

export function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}
