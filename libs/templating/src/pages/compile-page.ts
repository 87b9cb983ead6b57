import { parse } from "acorn";
import ejs from "ejs";
import { analyze } from "eslint-scope";
import { escapeFor } from "./escaping.ts";

export type ViewData = Record<string, unknown>;

/** A template's variables: its own, then those of the templates that included it. */
export interface Scope {
  own: ViewData;
  outer?: Scope;
}

export interface CompiledPage {
  /** The variables that it takes from outside, each with the first line that names it. */
  variables: Map<string, number>;
  render(scope: Scope): string;
}

/** What is wrong with a template, and where. */
export class TemplateError extends Error {
  constructor(
    readonly file: string,
    readonly line: number,
    readonly reason: string,
  ) {
    super(`${file}:${line}: ${reason}`);
  }
}

const OF_EJS = new Set(["__append", "__line", "escapeFn", "locals", "undefined"]);

/** The code in a template's tags, each part on the line that it has there. */
function codeOf(text: string): string {
  const lineBreaks = (part: string): string => part.replace(/[^\n]/g, "");
  return text.replace(/<%%|<%([=#_-]?)(.*?)[_-]?%>|[^<]+|</gs, (whole, kind?: string, code?: string) => {
    if (code === undefined || kind === "#") return lineBreaks(whole);
    const own = code.replace(/(?<=^|\s)\/\/[^\n"'`]*$/, "");
    return kind === "=" || kind === "-" ? `__append(${own.replace(/;(\s*)$/, "$1")});` : `${own}${endOf(own)}`;
  });
}

/** Text between two tags is a statement, which a bare `else` or `case` would otherwise lack. */
const endOf = (code: string): string => (/switch\s*\(.*\{\s*$/s.test(code) ? "" : ";");

function variablesOf(file: string, text: string): Map<string, number> {
  const opened = /<%(?!%)(?:(?!%>).)*?(?:<%|$)/s.exec(text.replaceAll("<%%", "   "));
  if (opened) throw new TemplateError(file, text.slice(0, opened.index).split("\n").length, "This <% has no %>");
  try {
    const tree = parse(`(function () {${codeOf(text)}\n})`, { ecmaVersion: "latest", ranges: true, locations: true });
    const scopes = analyze(tree as Parameters<typeof analyze>[0], { ecmaVersion: 2022 });
    const used = (scopes.globalScope?.through ?? []).map(({ identifier }) => identifier).reverse();
    return new Map(used.filter(({ name }) => !OF_EJS.has(name)).map(({ name, loc }) => [name, loc?.start.line ?? 1]));
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    const line = Math.min(loc?.line ?? 1, text.trimEnd().split("\n").length);
    throw new TemplateError(file, line, message.replace(/ \(\d+:\d+\)$/, ""));
  }
}

function holderOf(scope: Scope, name: string): ViewData | undefined {
  for (let each: Scope | undefined = scope; each; each = each.outer) if (Object.hasOwn(each.own, name)) return each.own;
  return undefined;
}

export function flatten({ own, outer }: Scope): ViewData {
  return { ...(outer && flatten(outer)), ...own };
}

/** EJS puts the file, the line and some lines around it before an error's own message. */
function located(file: string, error: unknown): TemplateError {
  if (error instanceof TemplateError) return error;
  const message = error instanceof Error ? error.message : String(error);
  const line = /^.*:(\d+)\n/.exec(message)?.[1];
  return new TemplateError(file, Number(line ?? 1), line ? (message.split("\n\n").at(-1) ?? "") : message);
}

export function compilePage(file: string, text: string, type: string): CompiledPage {
  const variables = variablesOf(file, text);
  const names = [...variables.keys()];
  const optional = [...new Set(Array.from(text.matchAll(/\blocals\.(\w+)/g), ([, name = ""]) => name))];
  const compile = (options: object) =>
    ejs.compile(text, { ...options, filename: file, escape: escapeFor(type), ...{ unsafePrototypeLocals: true } });
  // `with` is many times slower. It is kept for a template that lacks a variable, which must fail where it uses it.
  const direct = /\blocals\b(?!\.\w)/.test(text) ? undefined : compile({ _with: false, destructuredLocals: names });
  let general: ejs.TemplateFunction | undefined;

  function pick(scope: Scope): ViewData | undefined {
    const data: ViewData = {};
    for (const name of optional) data[name] = holderOf(scope, name)?.[name];
    for (const name of names) {
      const holder = holderOf(scope, name) ?? (name in globalThis ? (globalThis as ViewData) : undefined);
      if (!holder) return undefined;
      data[name] = holder[name];
    }
    return data;
  }

  return {
    variables,
    render(scope) {
      try {
        const data = direct && pick(scope);
        if (direct && data) return direct(data);
        general ??= compile({});
        return general(Object.assign(Object.create(null), flatten(scope)));
      } catch (error) {
        throw located(file, error);
      }
    },
  };
}
