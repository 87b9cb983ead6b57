import { runInNewContext } from "node:vm";
import { parse } from "acorn";
import ejs from "ejs";
import { transformSync } from "esbuild";

function* nodesOf(node) {
  if (typeof node?.type === "string") yield node;
  for (const child of Object.values(node ?? {})) if (typeof child === "object") yield* nodesOf(child);
}

function javaScriptOf({ path, text }) {
  if (!path.endsWith(".ejs")) return transformSync(text, { loader: "ts", charset: "utf8" }).code;
  const template = new ejs.Template(text, {});
  template.generateSource();
  return template.source;
}

/** The pattern that a `RegExp(…)` makes, or undefined when it needs more than its file's own constants. */
function evaluate(call, program, code) {
  const run = (node) => runInNewContext(code.slice(node.start, node.end), constants);
  const constants = {};
  const declarations = program.body.flatMap((node) => node.declarations ?? []);
  for (const { id, init } of declarations)
    Object.defineProperty(constants, id.name ?? "", { get: () => run(init), configurable: true });
  try {
    return run(call);
  } catch {
    return undefined;
  }
}

/** `{ path, source, flags }` for each regular expression in a file. One that is built at run time has no `flags`. */
export function patternsIn(file) {
  const { path } = file;
  const code = javaScriptOf(file);
  const program = parse(code, { ecmaVersion: "latest", sourceType: "module", allowReturnOutsideFunction: true });
  return [...nodesOf(program)].flatMap((node) => {
    if (node.regex) return { path, source: node.regex.pattern, flags: node.regex.flags };
    if (node.callee?.name !== "RegExp") return [];
    const made = evaluate(node, program, code);
    return made ? { path, source: made.source, flags: made.flags } : { path, source: code.slice(node.start, node.end) };
  });
}
