import { isTimeZone } from "@lacewing/contracts";
import cldr from "cldr-bcp47/bcp47/timezone.json" with { type: "json" };
import { z } from "zod";

/** `_alias` lists all names of a zone. `_iana` is today's, for a zone that has been renamed. */
const renamedZone = z.object({ _alias: z.string(), _iana: z.string() });

let known: string[] | undefined;

/** Node lists each zone under the first name that it ever had, such as Asia/Calcutta, though it knows today's too. */
function readTimeZones(): string[] {
  const renamed = Object.values(cldr.keyword.u.tz).flatMap((entry) => renamedZone.safeParse(entry).data ?? []);
  const todaysNames = new Map(
    renamed
      .filter((zone) => isTimeZone(zone._iana))
      .flatMap((zone) => zone._alias.split(" ").map((name) => [name, zone._iana])),
  );
  return Intl.supportedValuesOf("timeZone").map((name) => todaysNames.get(name) ?? name);
}

/** UTC, then every zone under today's name. Those in use stay on offer under whatever name they were chosen. */
export function timeZonesToOffer(inUse: string[]): string[] {
  known ??= readTimeZones();
  return [...new Set(["UTC", ...[...known, ...inUse].sort()])];
}
