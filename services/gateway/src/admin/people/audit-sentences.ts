// An entry of the audit log in the reader's words: one sentence for what was done, and one for each property.
import { type ConfigurationChange, isUnset } from "@lacewing/contracts";
import { ruleName } from "@lacewing/templating";
import type { Display } from "../../fields/display.ts";

type Change = ConfigurationChange["changes"][number];

export interface Entry extends ConfigurationChange {
  kind: string;
}

/** Either the sentence about the entry says it already, or it means nothing to a reader. */
const UNSAID = ["id", "field", "product", "custom", "computed", "perProduct", "gone", "mergedInto"];
/** What people write themselves is shown as it is, even if it looks like an id or a keyword. */
const WRITTEN = [
  "name",
  "formerNames",
  "label",
  "description",
  "login",
  "email",
  "key",
  "q",
  "address",
  "emailPattern",
];

/** For properties that hold keywords, how the keys of their messages start. */
const keywordMessages: Record<string, string[]> = {
  role: ["role."],
  roles: ["role."],
  productRoles: ["role."],
  rights: ["right."],
  visibility: ["visibility."],
  type: ["type."],
  effect: ["rules."],
  fields: ["rules.action."],
  relations: ["field."],
  state: ["audit.state."],
  theme: ["theme."],
  locked: ["audit.property.", "input."],
  wanted: ["mailChoices.relation.", "mailChoices.kind."],
  mail: ["mailChoices.relation.", "mailChoices.kind.", "audit.property.", "input."],
};

export class AuditSentences {
  /** `entries` are those at hand. They have the names of what has been deleted since. */
  constructor(
    private readonly display: Display,
    private readonly entries: Entry[],
  ) {}

  private get words(): Display["page"]["words"] {
    return this.display.page.words;
  }

  private nameOf(property: string, text: string): string {
    const { catalog, directory } = this.display;
    if (WRITTEN.includes(property)) return text;
    const keyword = keywordMessages[property]?.map((start) => start + text).find(this.words.has);
    if (keyword) return this.words.t(keyword);
    const field = property === "fields" || property === "shownWhen" ? catalog.field(text) : undefined;
    if (field) return this.words.label(field);
    const ofProduct = property === "mergedInto" ? undefined : catalog.product(catalog.option(text)?.product ?? "");
    if (ofProduct) return `${catalog.option(text)?.name} (${ofProduct.key})`;
    const named = catalog.option(text) ?? catalog.product(text) ?? directory.person(text) ?? directory.group(text);
    if (named || !/^[0-9a-f]{24}$/.test(text)) return named?.name ?? text;
    return this.entries.find(({ id }) => id === text)?.name ?? this.words.t("audit.gone");
  }

  /** A stored value in words: ids as the names that they have now, and lists and maps with commas. */
  textOf(property: string, value: unknown): string {
    if (isUnset(value)) return "";
    if (typeof value === "boolean") return this.words.t(value ? "value.yes" : "value.no");
    if (Array.isArray(value))
      return value.map((item) => this.textOf(property, item) || this.words.t("value.none")).join(", ");
    if (typeof value !== "object" || value === null) return this.nameOf(property, String(value));
    const inWords = (part: unknown): string => this.textOf(property, part);
    if ("needsComment" in value && "to" in value) {
      return this.words.t("audit.way", { name: inWords(value.to), needsComment: String(value.needsComment) });
    }
    if ("field" in value && "values" in value)
      return `${inWords(value.field)}: ${inWords(value.values) || this.words.t("value.none")}`;
    return Object.entries(value)
      .map(([name, part]) => `${inWords(name)}: ${inWords(part) || this.words.t("value.none")}`)
      .join("; ");
  }

  private labelOf(property: string): string {
    const key = [`audit.property.${property}`, `input.${property}`].find(this.words.has);
    return key ? this.words.t(key) : property;
  }

  private aboutList({ field, from, to }: Change): string[] {
    const [before = [], after = []] = [from, to].map((list) =>
      [list ?? []].flat().map((item) => this.textOf(field, item) || this.words.t("value.none")),
    );
    const added = after.filter((item) => !before.includes(item));
    const removed = before.filter((item) => !after.includes(item));
    return Object.entries({ added, removed }).flatMap(([how, items]) =>
      items.length > 0
        ? this.words.t(`audit.change.${how}`, { label: this.labelOf(field), names: items.join(", ") })
        : [],
    );
  }

  private aboutChange({ kind, action, id }: Entry, change: Change): string[] {
    const { words } = this;
    const { field } = change;
    const isRuleName = kind === "rules" && field === "name";
    if (kind === "import")
      return [words.t("audit.change.counted", { label: words.t(`audit.count.${field}`), count: Number(change.to) })];
    if (UNSAID.includes(field) || kind === "key" || (change.from === null && change.to === false)) return [];
    if (field === "password") return [words.t("audit.change.password")];
    if (field === "order" || field === "position") return action === "changed" ? [words.t("audit.change.moved")] : [];
    if (field === "open") return [words.t("audit.change.open", { open: String(change.to) })];
    // For a field, no list of products is all of them.
    const inWords = (value: unknown): string =>
      kind === "field" && field === "products" && value === null && action === "changed"
        ? words.t("audit.allProducts")
        : this.textOf(field, isRuleName && typeof value === "string" ? ruleName(words, { id, name: value }) : value);
    const isList = Array.isArray(change.from) && Array.isArray(change.to);
    if (isList) return this.aboutList(change);
    const values = { label: this.labelOf(field), from: inWords(change.from), to: inWords(change.to) };
    if (values.from === values.to) return [];
    if (typeof change.to === "boolean") return [words.t(change.to ? "audit.change.on" : "audit.change.off", values)];
    if (!values.to) return [words.t(action === "deleted" ? "audit.change.was" : "audit.change.cleared", values)];
    return [
      words.t(
        values.from ? "audit.change.changed" : action === "changed" ? "audit.change.set" : "audit.change.is",
        values,
      ),
    ];
  }

  details(entry: Entry): string[] {
    const { kind, action, changes } = entry;
    if (kind === "option" && ["merged", "deleted"].includes(action)) return [];
    const isRenamed = changes.some(({ field }) => field === "name");
    const repeatsName = ({ field, from, to }: Change): boolean =>
      action === "changed"
        ? field === "formerNames" && isRenamed
        : from === entry.name || to === entry.name || (kind === "option" && field === "name");
    return changes.filter((change) => !repeatsName(change)).flatMap((change) => this.aboutChange(entry, change));
  }

  /** What the entry is about: for a value its name at the time and its list, and for a key its name. */
  private subjectOf({ kind, id, name, changes }: Entry): Record<string, string> {
    const { catalog } = this.display;
    if (kind === "session") return { name: this.display.directory.person(id)?.name ?? name };
    if (kind === "rules") return { name: ruleName(this.words, { id, name }) };
    if (kind === "key") return { name: String(changes[0]?.to ?? changes[0]?.from ?? "") };
    const field = catalog.field(kind === "option" ? (catalog.option(id)?.field ?? "") : id);
    if (kind === "field" && field && !field.custom) return { name: this.words.label(field) };
    if (kind !== "option") return { name };
    const product = catalog.product(catalog.option(id)?.product ?? "");
    const label = field ? this.words.label(field) : name.slice(0, name.indexOf(": "));
    return {
      name: name.slice(name.indexOf(": ") + 2),
      list: product ? `${label} (${product.name})` : label,
      heir: this.textOf("mergedInto", changes.find((change) => change.field === "mergedInto")?.to),
    };
  }

  /** `actor` is the name of whoever did it. */
  sentence(entry: Entry, actor: string): string {
    const key = `audit.did.${entry.kind}.${entry.action}`;
    return this.words.t(this.words.has(key) ? key : "audit.did.other", { actor, ...this.subjectOf(entry) });
  }
}
