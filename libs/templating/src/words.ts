import type { Field, Problem } from "@lacewing/contracts";
import { decodeText } from "@lacewing/service/boot";
import { IntlMessageFormat } from "intl-messageformat";
import { LRUCache } from "lru-cache";
import { z } from "zod";
import { cacheByFile, type LookupPath, type TemplateFile } from "./lookup-path.ts";
import { ruleName } from "./rule-names.ts";

export type MessageValues = Record<string, string | number | boolean | null | undefined>;

/** One language's messages, with the site's terms. */
export interface Words {
  language: string;
  /** From `global/variables.json`. Each also exists with a capital: `bug` gives `Bug`. */
  terms: Record<string, string>;
  /** A message from `messages.json`, in ICU syntax. The terms are values of every message. Plain text. */
  t(key: string, values?: MessageValues): string;
  has(key: string): boolean;
  label(field: Pick<Field, "name" | "label">): string;
  describe(problem: Pick<Problem, "code" | "parameters">): string;
}

/** Hears of a file that cannot be used. */
export type Warn = (file: string, line: number | null, reason: string) => void;

interface Layer {
  file: string;
  texts: Record<string, string>;
}

const textsByKey = z.record(z.string(), z.string());

function withCapitals(terms: Record<string, string>, language: string): Record<string, string> {
  const capital = (text: string, locale: string): string => text.charAt(0).toLocaleUpperCase(locale) + text.slice(1);
  const capitals = Object.entries(terms).map(([name, term]) => [capital(name, "en"), capital(term, language)]);
  return { ...Object.fromEntries(capitals), ...terms };
}

function createWords(language: string, layers: Layer[], given: Record<string, string>, warn: Warn) {
  const terms = withCapitals(given, language);
  const formats = new Map<string, IntlMessageFormat>();
  const fixed = new Map<string, string>();
  const counted = new LRUCache<string, string>({ max: 1_000 });

  /** A site's message that cannot be formatted gives way to the next on the path. */
  function format(key: string, values?: MessageValues): string {
    for (const { file, texts } of layers) {
      const message = Object.hasOwn(texts, key) ? texts[key] : undefined;
      if (message === undefined) continue;
      try {
        const parsed = formats.get(message) ?? new IntlMessageFormat(message, language, undefined, { ignoreTag: true });
        formats.set(message, parsed);
        return String(parsed.format({ ...terms, ...values }));
      } catch (error) {
        warn(file, null, `The message "${key}" cannot be used: ${error instanceof Error ? error.message : error}`);
      }
    }
    return key;
  }

  /** Plurals are slow, and most pages have the same ones. */
  function formatNumbers(key: string, values: MessageValues): string {
    const asked = key + JSON.stringify(values);
    const text = counted.get(asked) ?? format(key, values);
    counted.set(asked, text);
    return text;
  }

  function t(key: string, values?: MessageValues): string {
    if (values) return Object.values(values).every(Number.isFinite) ? formatNumbers(key, values) : format(key, values);
    const text = fixed.get(key) ?? format(key);
    fixed.set(key, text);
    return text;
  }

  return {
    language,
    terms,
    t,
    has: (key) => layers.some(({ texts }) => Object.hasOwn(texts, key)),
    label: (field) => field.label ?? t(`field.${field.name}`),
    describe({ code, parameters }) {
      if (code !== "ruleDenies") return t(`error.${code}`, parameters);
      return t("error.ruleDenies", { ...parameters, rule: ruleName({ t }, { name: String(parameters.rule) }) });
    },
  } satisfies Words;
}

/** The texts of a `messages.json` or a `variables.json`, or none if it is broken. */
export function parseTexts(file: string, text: string, warn: Warn): Record<string, string> {
  try {
    return textsByKey.parse(JSON.parse(text));
  } catch (error) {
    const reason = error instanceof SyntaxError ? error.message : 'It must hold "name": "text" pairs';
    const position = /position (\d+)/.exec(reason)?.[1];
    warn(file, position ? text.slice(0, Number(position)).split("\n").length : 1, reason);
    return {};
  }
}

/** Gives a lookup path's words, read again whenever one of their files has changed. */
export function createWordsReader(warn: Warn): (path: LookupPath) => Words {
  const held = new Map<string, { stamp: string; words: Words }>();
  const read = cacheByFile((bytes, { file }) => parseTexts(file, decodeText(bytes), warn));
  const stampOf = (files: TemplateFile[]): string => files.map(({ file, stamp }) => file + stamp).join();

  return (path) => {
    const messages = path.findAll("messages.json");
    const variables = path.findAll("global/variables.json");
    const stamp = stampOf([...messages, ...variables]);
    const known = held.get(path.language);
    if (known?.stamp === stamp) return known.words;
    const terms: Record<string, string> = Object.assign({}, ...variables.toReversed().map(read));
    const words = createWords(
      path.language,
      messages.map((each) => ({ file: each.file, texts: read(each) })),
      terms,
      warn,
    );
    held.set(path.language, { stamp, words });
    return words;
  };
}
