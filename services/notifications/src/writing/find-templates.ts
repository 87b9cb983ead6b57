import { invalid, isProblem, type Problem } from "@lacewing/contracts";
import type { Finder } from "@lacewing/templating";
import {
  compileTags,
  fileTypeOf,
  isBlankTemplate,
  plainText,
  readTags,
  type TagTemplate,
  type TemplateFile,
  type Vocabulary,
} from "@lacewing/templating";

export const FOLDER = "notifications";

/** An administrator's pick of files in that folder. Null is the default. */
export interface Picked {
  subject: string | null;
  body: string | null;
}

export interface MailTemplates {
  subject: TagTemplate;
  /** At least one of these two is there. */
  text?: TagTemplate;
  html?: TagTemplate;
  /** Why files were passed over. */
  fallbacks: Record<keyof Picked, Problem[]>;
}

type Usable = { file: TemplateFile; template: TagTemplate };

/** Finds the files of one part of a mail, passing over and noting those that cannot be used. */
class PartFinder {
  readonly fallbacks: Problem[] = [];

  constructor(
    private readonly path: Finder,
    private readonly vocabulary: Vocabulary,
    private readonly part: keyof Picked,
  ) {}

  private compile(file: TemplateFile): Usable | undefined {
    try {
      const type = this.part === "subject" ? plainText : fileTypeOf(file.path);
      const parsed = readTags(file);
      if (isBlankTemplate(parsed)) throw invalid("templateBlank", { file: file.path });
      return { file, template: compileTags(parsed, this.vocabulary, type) };
    } catch (error) {
      const reason = (error as NodeJS.ErrnoException).code ?? "";
      this.fallbacks.push(isProblem(error) ? error : invalid("templateUnreadable", { file: file.path, reason }));
      return undefined;
    }
  }

  /** The first of this name on the lookup path that has no mistake. */
  find(name: string): Usable | undefined {
    for (const file of this.path.findAll(`${FOLDER}/${name}`)) {
      const usable = this.compile(file);
      if (usable) return usable;
    }
    return undefined;
  }

  findPicked(name: string | null): Usable | undefined {
    if (name === null) return undefined;
    const file = `${FOLDER}/${name}`;
    if (!this.path.find(file)) this.fallbacks.push(invalid("templateMissing", { file }));
    return this.find(name);
  }
}

const isHtml = ({ template }: Usable): boolean => template.type.name === "html";

/** A site's own file is never paired with a shipped one, which would say something else. */
function findBodies(finder: PartFinder, stem: string, picked: string | null): Usable[] {
  const chosen = finder.findPicked(picked);
  if (chosen) {
    const beside = isHtml(chosen) ? finder.find(picked?.replace(/\.\w+$/, ".txt") ?? "") : undefined;
    return beside?.file.shipped === chosen.file.shipped ? [chosen, beside] : [chosen];
  }
  const pair = [finder.find(`${stem}body.txt`), finder.find(`${stem}body.html`)].filter((each) => each !== undefined);
  const own = pair.filter(({ file }) => !file.shipped);
  return own.length > 0 ? own : pair;
}

/** `stem` starts the names of the default files: `default_` gives `default_subject.txt` and so on. */
export function findTemplates(
  path: Finder,
  vocabulary: Vocabulary,
  stem: string,
  picked: Picked = { subject: null, body: null },
): MailTemplates {
  const [subjects, bodies] = [new PartFinder(path, vocabulary, "subject"), new PartFinder(path, vocabulary, "body")];
  const subject = subjects.findPicked(picked.subject) ?? subjects.find(`${stem}subject.txt`);
  const found = findBodies(bodies, stem, picked.body);
  if (!subject || found.length === 0) throw new Error(`The shipped templates ${FOLDER}/${stem}* cannot be used.`);
  return {
    subject: subject.template,
    text: found.find((each) => !isHtml(each))?.template,
    html: found.find(isHtml)?.template,
    fallbacks: { subject: subjects.fallbacks, body: bodies.fallbacks },
  };
}

export function tagsUsedIn({ subject, text, html }: MailTemplates): Set<string> {
  return new Set([subject, text, html].flatMap((template) => [...(template?.uses ?? [])]));
}
