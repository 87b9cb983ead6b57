import type { ForeignPerson } from "@lacewing/contracts";
import type { Element } from "./read-elements.ts";

/** Bugzilla's ways of saying that a field has no value. */
const UNSET = /^(-{2,3})?$/;

function textOf({ text, children }: Element): string {
  return [text.trim(), ...children.map(textOf)].filter(Boolean).join(" ");
}

/** An element's children. It remembers which were asked for, so that none is dropped unnoticed. */
export class Children {
  private readonly unread = new Map<string, Element[]>();
  private readonly byName: Map<string, Element[]>;

  constructor(private readonly parent: Element) {
    for (const child of parent.children) {
      if (!this.unread.get(child.name)?.push(child)) this.unread.set(child.name, [child]);
    }
    this.byName = new Map(this.unread);
  }

  elements(name: string): Element[] {
    this.unread.delete(name);
    return this.byName.get(name) ?? [];
  }

  texts(name: string): string[] {
    return this.elements(name)
      .map(textOf)
      .filter((text) => !UNSET.test(text));
  }

  text(name: string): string | null {
    return this.texts(name)[0] ?? null;
  }

  /** The value if `read` can make something of it. Otherwise it stays among the unread, and is kept as text. */
  parsed<Value>(name: string, read: (text: string) => Value | null): Value | null {
    const text = this.text(name);
    const value = text === null ? null : read(text);
    if (text !== null && value === null) this.unread.set(name, this.byName.get(name) ?? []);
    return value;
  }

  /** A yes or no, which older versions write as a child and newer ones as an attribute. */
  isSet(name: string, otherwise = false): boolean {
    const value = this.text(name) ?? this.parent.attributes[name]?.trim();
    return value ? !/^(0|false|no)$/i.test(value) : otherwise;
  }

  people(name: string): ForeignPerson[] {
    return this.elements(name)
      .map(({ text, attributes }) => ({ login: text.trim(), name: attributes.name?.trim() ?? "" }))
      .filter((person) => !UNSET.test(person.login) || person.name !== "");
  }

  /** The values that nobody asked for, by name. */
  rest(...ignored: string[]): Map<string, string[]> {
    const names = [...this.unread.keys()].filter((name) => !ignored.includes(name));
    return new Map(
      names.map((name): [string, string[]] => [name, this.texts(name)]).filter(([, texts]) => texts.length > 0),
    );
  }
}
