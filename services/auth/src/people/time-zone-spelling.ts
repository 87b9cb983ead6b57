import cldr from "cldr-bcp47/bcp47/timezone.json" with { type: "json" };
import { z } from "zod";

/** `_alias` lists all names of a zone. */
const namedZone = z.object({ _alias: z.string() });

let spellings: Map<string, string> | undefined;

/** Node cannot say how a name is spelt: it answers with the first name that the zone ever had. */
function readSpellings(): Map<string, string> {
  const aliases = Object.values(cldr.keyword.u.tz).flatMap(
    (entry) => namedZone.safeParse(entry).data?._alias.split(" ") ?? [],
  );
  return new Map([...Intl.supportedValuesOf("timeZone"), ...aliases].map((name) => [name.toLowerCase(), name]));
}

/** A zone's name is accepted in any case, and may be stored so. This gives `Europe/Kyiv` for `europe/kyiv`. */
export function withZoneSpelt<Values extends { timeZone?: string | null }>(values: Values): Values {
  if (!values.timeZone) return values;
  spellings ??= readSpellings();
  return { ...values, timeZone: spellings.get(values.timeZone.toLowerCase()) ?? values.timeZone };
}
