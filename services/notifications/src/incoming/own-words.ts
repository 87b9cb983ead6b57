const QUOTED = /^\s*>/;
/** After one of these lines, the rest is the earlier mail or a signature. */
const ENDS =
  /^(-- |\s*-{2,}\s*(Original Message|Ursprüngliche Nachricht|Message d'origine|Mensaje original)\s*-{2,}\s*)$/i;
/** Outlook starts its copy with headers in the writer's language, of which the first names the sender. */
const SENDER = /^\*?(From|Von|De|Van|Da|Från|От)\s?:\*?\s+\S/;
const HEADER = /^\*?[\p{L} ]{1,20}\s?:\*?\s/u;

function startsCopy(lines: string[], index: number): boolean {
  const [line = "", ...next] = lines.slice(index, index + 3);
  return ENDS.test(line) || (SENDER.test(line) && next.length === 2 && next.every((each) => HEADER.test(each)));
}

/** "On Monday, Sam <sam@example.com> wrote:" in any language, which a mail program may have wrapped. */
function dropAttribution(kept: string[]): void {
  const end = kept.findLastIndex((line) => line.trim() !== "");
  if (!/[:：]\s*$/.test(kept[end] ?? "")) return;
  const namesTime = (line = ""): boolean => /\d[:.]\d\d|\d{4}/.test(line);
  const isWrapped = namesTime(kept[end - 1]) && !namesTime(kept[end]) && !kept[end - 2]?.trim();
  if (isWrapped) kept.length = end - 1;
  else if (namesTime(kept[end]) || /@|\b(wrote|schrieb|écrit)\b/.test(kept[end] ?? "")) kept.length = end;
}

/** A reply without what it quotes. Answers between quotations stay, and so does a block of code. */
export function ownWords(text: string): string {
  const lines = text.split(/\r?\n/);
  const kept: string[] = [];
  let inCode = false;
  for (const [index, line] of lines.entries()) {
    if (line.startsWith("```")) inCode = !inCode;
    if (!inCode && startsCopy(lines, index)) break;
    if (inCode || !QUOTED.test(line)) kept.push(line);
    else if (!QUOTED.test(lines[index - 1] ?? "")) dropAttribution(kept);
  }
  return kept
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim()
    .replace(/\s*^_{10,}$(?![\s\S])/m, "");
}
