import { canSeeProduct } from "@lacewing/access";
import {
  type Catalog,
  type Directory,
  type DirectoryPerson,
  type Field,
  type LinkedBug,
  type ShownValue,
  type TextFormat,
  wellKnown,
} from "@lacewing/contracts";
import { pacer, withPauses } from "@lacewing/service";
import { type CommentLinks, commentHtml, commentHtmlInSteps, renderBudget } from "@lacewing/templating";
import type { Page } from "../pages/page.ts";
import { type PersonChip, personChip } from "./person-chip.ts";

/** One value as `field/value` draws it. Every kind has `text`. */
export type Shown = { text: string } & (
  | { kind: "text" | "longText" | "tag" }
  | { kind: "link"; href: string }
  | { kind: "time"; instant: string; exact: string }
  | { kind: "person"; person: PersonChip }
  | { kind: "status"; look: StatusLook }
  | { kind: "priority"; level: number }
  | { kind: "bug"; href: string; summary: string; look: StatusLook }
);

interface Written {
  text: string;
  format: TextFormat;
}

export type StatusLook = "new" | "open" | "active" | "done" | "verified" | "dropped";

/** Characters. A shorter text's budget keeps its rendering brief. */
const LONG_TEXT = 8_000;

const looks: Record<string, StatusLook> = {
  [wellKnown.unconfirmed]: "new",
  [wellKnown.inProgress]: "active",
  [wellKnown.verified]: "verified",
};

/** A change of any person brings a new directory, with new people in it. */
const chips = new WeakMap<DirectoryPerson, PersonChip>();

/** Turns the values in the services' answers into what templates draw, for one person. */
export class Display {
  private readonly linked = new Map<number, LinkedBug>();
  private readonly people = new Map<string, PersonChip>();
  private ahead: (Written & { html: string }) | undefined;
  private readonly pace = pacer();
  private readonly budget = renderBudget();
  private readonly statuses = new Map<string, StatusLook>();

  private constructor(
    readonly page: Page,
    readonly catalog: Catalog,
    readonly directory: Directory,
  ) {}

  static async of(page: Page): Promise<Display> {
    const [catalog, directory] = await Promise.all([page.gateway.catalog(), page.gateway.directory()]);
    return new Display(page, catalog, directory.seenBy(page.caller));
  }

  /** Has these bugs shown by key and summary instead of by number. */
  knowing(linked: LinkedBug[]): this {
    for (const bug of linked) this.linked.set(bug.id, bug);
    return this;
  }

  keyOf(number: number): string {
    return this.linked.get(number)?.key ?? String(number);
  }

  person(login: string): PersonChip {
    const known = this.people.get(login);
    if (known) return known;
    const person = this.directory.findPerson(login);
    if (!person) return personChip({ login, name: login });
    const chip = chips.get(person) ?? personChip(person);
    chips.set(person, chip);
    this.people.set(login, chip);
    return chip;
  }

  /** A closed bug that was not fixed looks different from one that was. */
  statusLook(status: string, resolution?: string | null): StatusLook {
    const key = `${status}\n${resolution}`;
    let look = this.statuses.get(key);
    if (!look) {
      const [option] = this.catalog.findOptions("status", status);
      const fixed = !resolution || this.catalog.findOptions("resolution", resolution)[0]?.id === wellKnown.fixed;
      look = option?.open || fixed ? (looks[option?.id ?? ""] ?? (option?.open ? "open" : "done")) : "dropped";
      this.statuses.set(key, look);
    }
    return look;
  }

  /** From 1, the most urgent, to 5, however many priorities the site has. */
  priorityLevel(priority: string): number {
    const all = this.catalog.optionsOf("priority");
    return 1 + Math.round((4 * all.findIndex(({ name }) => name === priority)) / Math.max(1, all.length - 1));
  }

  time(instant: string): Shown & { kind: "time" } {
    const { times } = this.page;
    return { kind: "time", text: times.relative(instant), instant, exact: times.dateTime(instant) };
  }

  bug(linked: LinkedBug): Shown {
    const href = this.page.url(`/bugs/${linked.key}`);
    return {
      kind: "bug",
      text: linked.key,
      href,
      summary: linked.summary,
      look: this.statusLook(linked.status, linked.resolution),
    };
  }

  private item(field: Field, item: string | number | boolean): Shown {
    const { page } = this;
    const text = String(item);
    if (field.id === "status") return { kind: "status", text, look: this.statusLook(text) };
    if (field.id === "priority") return { kind: "priority", text, level: this.priorityLevel(text) };
    switch (field.type) {
      case "person":
      case "people": {
        const person = this.person(text);
        return { kind: "person", text: person.name, person };
      }
      case "bug":
      case "bugs": {
        const linked = this.linked.get(Number(item));
        return linked ? this.bug(linked) : { kind: "link", text: `#${text}`, href: page.url(`/bugs/${text}`) };
      }
      case "url":
      case "urls":
        // An import keeps whatever the other tracker held, `javascript:` included.
        return /^(https?|ftp):\/\//i.test(text) ? { kind: "link", text, href: text } : { kind: "text", text };
      case "multiChoice":
      case "groups":
      case "flags":
        return { kind: "tag", text };
      case "boolean":
        return { kind: "text", text: page.t(item ? "value.yes" : "value.no") };
      case "date":
        return { kind: "text", text: page.times.date(text) };
      case "dateTime":
        return field.computed ? this.time(text) : { kind: "text", text: page.times.dateTime(text) };
      case "product":
        return { kind: "text", text: this.catalog.findProduct(text)?.name ?? text };
      default:
        return { kind: field.type === "longText" ? "longText" : "text", text };
    }
  }

  value(field: Field, value: ShownValue): Shown[] {
    if (value === null || value === undefined) return [];
    return Array.isArray(value) ? value.map((item) => this.item(field, item)) : [this.item(field, value)];
  }

  /** For each of a page's comments, which `draw` then gets from `comment`. Other requests get through meanwhile. */
  paced<Result>(written: Written | null | undefined, draw: () => Result): Promise<Result> {
    return this.page.inTurn(async () => {
      if (written && written.text.length > LONG_TEXT) await this.renderAhead(written);
      return this.pace(draw);
    });
  }

  private async renderAhead({ text, format }: Written): Promise<void> {
    const steps = commentHtmlInSteps(text, format, this.links(), this.budget);
    let step = await withPauses(() => steps.next());
    while (!step.done) step = await withPauses(() => steps.next());
    this.ahead = { text, format, html: step.value };
  }

  /** Safe HTML for a text that has not been saved. */
  preview(text: string): Promise<string> {
    return this.paced({ text, format: "markdown" }, () => this.comment(text, "markdown"));
  }

  /** A key becomes a link only when its product is one that the person may see. */
  private links(): CommentLinks {
    const { page, catalog, directory } = this;
    return {
      bug(reference) {
        const key = /^(.*)-\d+$/.exec(reference)?.[1];
        const product = key && catalog.products.find((each) => each.key === key);
        return !key || (product && canSeeProduct(page.caller, product)) ? page.url(`/bugs/${reference}`) : undefined;
      },
      person(login) {
        const person = page.caller.id === null ? undefined : directory.findMentioned(login);
        return person && page.url("/bugs", { q: `assignee:${login}` });
      },
    };
  }

  /** Safe HTML. */
  comment(text: string, format: TextFormat): string {
    const { page, ahead } = this;
    const isReady = ahead?.text === text && ahead.format === format;
    const html = isReady ? ahead.html : commentHtml(text, format, this.links(), this.budget);
    return page.hooks.having("formatComment").reduce((before, extension) => {
      const { hooks, tools } = extension;
      const { answer } = page.hooks.now(extension, "formatComment", () =>
        hooks.formatComment?.({ html: before, text }, tools),
      );
      return typeof answer === "string" ? answer : before;
    }, html);
  }
}
