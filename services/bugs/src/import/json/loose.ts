import { isUsableNumber } from "../foreign-bug.ts";

/** Reads an outside record whose shape differs between versions, and remembers what was not asked for. */
export class Loose {
  private readonly unread: Map<string, unknown>;
  private readonly all: Map<string, unknown>;

  constructor(value: unknown) {
    this.all = new Map(typeof value === "object" && value !== null ? Object.entries(value) : []);
    this.unread = new Map(this.all);
  }

  has(...names: string[]): boolean {
    return names.some((name) => this.all.has(name));
  }

  /** The first of these that it has a value for. */
  value(...names: string[]): unknown {
    for (const name of names) this.unread.delete(name);
    return names.map((name) => this.all.get(name)).find((value) => value !== null && value !== undefined);
  }

  texts(...names: string[]): string[] {
    return [this.value(...names) ?? []]
      .flat()
      .map(textOf)
      .filter((text) => !/^(-{2,3})?$/.test(text));
  }

  text(...names: string[]): string | null {
    return this.texts(...names)[0] ?? null;
  }

  /** A long text, as it is. */
  body(...names: string[]): string {
    const value = this.value(...names) ?? "";
    return (typeof value === "object" ? JSON.stringify(value) : String(value)).replace(/\r\n?/g, "\n");
  }

  numbers(name: string): number[] {
    return this.texts(name).map(Number).filter(Number.isFinite);
  }

  /** Numbers of bugs or attachments. If there is anything else, the value stays among the unread. */
  ids(name: string): number[] {
    const given = this.texts(name).map(Number);
    const usable = given.filter(isUsableNumber);
    if (usable.length < given.length) this.keep(name);
    return usable;
  }

  number(name: string): number | null {
    return this.numbers(name)[0] ?? null;
  }

  isSet(name: string, otherwise = false): boolean {
    return !/^(0|false|no)$/i.test(this.text(name) ?? String(otherwise));
  }

  records(...names: string[]): Loose[] {
    return [this.value(...names) ?? []].flat().flatMap((each) => (typeof each === "object" ? new Loose(each) : []));
  }

  /** Counts a value as unread again. */
  keep(name: string): void {
    this.unread.set(name, this.all.get(name));
  }

  rest(ignored: RegExp): Map<string, string[]> {
    const names = [...this.unread.keys()].filter((name) => !ignored.test(name));
    return new Map(
      names.map((name): [string, string[]] => [name, this.texts(name)]).filter(([, texts]) => texts.length > 0),
    );
  }
}

function textOf(value: unknown): string {
  if (typeof value !== "object" || value === null) return String(value ?? "").trim();
  const { name, title } = value as { name?: unknown; title?: unknown };
  const label = name ?? title;
  if (label !== undefined && label !== null) return textOf(label);
  return Object.keys(value).length > 0 ? JSON.stringify(value) : "";
}
