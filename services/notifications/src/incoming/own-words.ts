const QUOTED = /^\s*>/;
/** After one of these lines, the rest is the earlier mail or a signature. */
const ENDS =
  /^(-- |\s*-{2,}\s*(Original Message|Ursprüngliche Nachricht|Message d'origine|Mensaje original)\s*-{2,}\s*)$/i;
/** Outlook starts its copy with headers in the writer's language, of which the first names the sender. */
const SENDER = /^\*?(From|Von|De|Van|Da|Från|От)\s?:\*?\s+\S/;
const HEADER = /^\*?[\p{L} ]{1,20}\s?:\*?\s/u;

/** A line that is kept, with all that is asked of it later. Each line is thus read once, however many quotations follow. */
interface Kept {
  text: string;
  isBlank: boolean;
  endsInColon: boolean;
  namesTime: boolean;
  namesWriter: boolean;
  /** The place of the last line up to this one that is not blank, or -1. */
  lastFilled: number;
}

function keep(kept: Kept[], text: string): void {
  const trimmed = text.trimEnd();
  const isBlank = trimmed === "";
  const endsInColon = trimmed.endsWith(":") || trimmed.endsWith("：");
  kept.push({
    text,
    isBlank,
    endsInColon,
    namesTime: !isBlank && /\d[:.]\d\d|\d{4}/.test(text),
    namesWriter: endsInColon && /@|\b(wrote|schrieb|écrit)\b/.test(text),
    lastFilled: isBlank ? (kept.at(-1)?.lastFilled ?? -1) : kept.length,
  });
}

function startsCopy(lines: string[], index: number): boolean {
  const line = lines[index] ?? "";
  if (ENDS.test(line)) return true;
  return SENDER.test(line) && HEADER.test(lines[index + 1] ?? "") && HEADER.test(lines[index + 2] ?? "");
}

/** "On Monday, Sam <sam@example.com> wrote:" in any language, which a mail program may have wrapped. */
function dropAttribution(kept: Kept[]): void {
  const end = kept.at(-1)?.lastFilled ?? -1;
  const last = kept[end];
  if (!last?.endsInColon) return;
  const isWrapped = kept[end - 1]?.namesTime && !last.namesTime && (kept[end - 2]?.isBlank ?? true);
  if (isWrapped) kept.length = end - 1;
  else if (last.namesTime || last.namesWriter) kept.length = end;
}

/** A reply without what it quotes. Answers between quotations stay, and so does a block of code. */
export function ownWords(text: string): string {
  const lines = text.split(/\r?\n/);
  const kept: Kept[] = [];
  let inCode = false;
  for (const [index, line] of lines.entries()) {
    if (line.startsWith("```")) inCode = !inCode;
    if (!inCode && startsCopy(lines, index)) break;
    if (inCode || !QUOTED.test(line)) keep(kept, line);
    else if (!QUOTED.test(lines[index - 1] ?? "")) dropAttribution(kept);
  }
  return kept
    .map((line) => line.text)
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .trim()
    .replace(/^_{10,}$(?![\s\S])/m, "")
    .trimEnd();
}
