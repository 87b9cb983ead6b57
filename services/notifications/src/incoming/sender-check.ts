/** Comments and quoted strings hold what the sender wrote, which must not pass for a result. */
function withoutRemarks(header: string): string {
  let [kept, depth, quoted] = ["", 0, false];
  for (const character of header.replace(/\\./gs, "")) {
    if (character === '"' && depth === 0) quoted = !quoted;
    else if (quoted) kept += /[\s;=]/.test(character) ? "_" : character;
    else if (character === "(" || character === ")") depth = Math.max(0, depth + (character === "(" ? 1 : -1));
    else if (depth === 0) kept += character;
  }
  return kept;
}

const domainOf = (text = ""): string => text.slice(text.lastIndexOf("@") + 1);

function vouchesFor(result: string, from: string): boolean {
  const [verdict, ...rest] = result
    .split("=")
    .map((part) => part.trim())
    .join("=")
    .split(/\s+/);
  const said = new Map(
    rest.map((pair): [string, string] => [pair.split("=", 1)[0] ?? "", pair.slice(pair.indexOf("=") + 1)]),
  );
  const isOwn = (property: string): boolean => domainOf(said.get(property)) === domainOf(from);
  if (verdict === "dmarc=pass") return isOwn("header.from");
  if (verdict === "dkim=pass") return isOwn("header.d") || isOwn("header.i");
  if (verdict === "spf=pass") return isOwn("smtp.mailfrom");
  return verdict === "auth=pass" && (said.get("smtp.auth") === from || said.get("smtp.mailfrom") === from);
}

/**
 * Whether the receiving server says that a mail is from the domain of `from`. `headers` are the values of its
 * `Authentication-Results`, topmost first. Only the first in that server's name counts: a sender can add more below.
 */
export function isVerified(headers: string[], server: string, from: string): boolean {
  const parsed = headers.map((header) => withoutRemarks(header).toLowerCase().split(";"));
  const [, ...results] = parsed.find(([name = ""]) => name.trim().split(/\s/)[0] === server.toLowerCase()) ?? [];
  return results.some((result) => vouchesFor(result, from.toLowerCase()));
}
