/** `when` and `who` are empty where the cell does not say. */
export interface CellComment {
  when: string;
  who: string;
  text: string;
  private: boolean;
}

const JIRA = /^([^;\n]{6,40});([^;\n]{0,200});(.*)$/s;
const MANTIS = /^@(\S+)( \([^)\n]+\))?(?: - |\n)([^\n]{6,40})\n(.*)$/s;
const isTime = (text: string): boolean => /\d[-./ ]\S{1,20}[-./ ]{1,3}\d.{0,30}\d:\d\d/.test(text);

/** The comments in one cell: Jira's `time;author;text`, MantisBT's notes, or a plain text. */
export function splitComments(cell: string): CellComment[] {
  const [, when = "", who = "", text = ""] = JIRA.exec(cell) ?? [];
  if (isTime(when)) return [{ when, who, text, private: false }];
  return cell.split(/\n=-=\n/).map((note) => {
    const [, author = "", mark, time = "", rest = ""] = MANTIS.exec(note) ?? [];
    // MantisBT marks only the notes that are not public.
    if (isTime(time)) return { when: time, who: author, text: rest.trimEnd(), private: Boolean(mark) };
    return { when: "", who: "", text: note, private: /^@\S+ \(/.test(note) };
  });
}
