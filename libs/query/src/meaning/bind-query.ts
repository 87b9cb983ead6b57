import { type Field, type FieldType, limits, nameKey, pathOf } from "@lacewing/contracts";
import { mistake } from "../mistake.ts";
import type { FieldTerm, QueryNode } from "../syntax/tree.ts";
import { splitWords } from "../words/split-words.ts";
import { bindField, isComparison } from "./bind-field.ts";
import { specialTerms } from "./bind-special.ts";
import { all, any, type Condition, not, oneOf } from "./condition.ts";
import { getField, getIds, valuesOf } from "./find-values.ts";
import { findSearchableField, type QueryContext, specialNames } from "./vocabulary.ts";

const typesWithHistory: FieldType[] = ["choice", "multiChoice", "person", "people", "product"];

const hasWords = (text: string): boolean => splitWords(text).length > 0;

/** The index holds no punctuation, so a text of nothing else is looked for in the summary. */
function bindText(text: string): Condition {
  if (hasWords(text)) return { kind: "lookup", term: { kind: "text", text }, lookup: { kind: "text", text } };
  return { kind: "text", path: "summary", text: text.slice(0, limits.name), whole: false };
}

function bindHistory(context: QueryContext, field: Field, term: FieldTerm): Condition {
  const ids = valuesOf(term).flatMap((value) => getIds(context, field, value));
  const merged = context.catalog.data.options.filter(({ mergedInto }) => mergedInto && ids.includes(mergedInto));
  const values = [...ids, ...merged.map(({ id }) => id)];
  return any([oneOf(pathOf(field), ids), { kind: "lookup", term, lookup: { kind: "was", field, values } }]);
}

function bindFieldTerm(context: QueryContext, term: FieldTerm): Condition {
  const { name, operator, values } = term;
  const span = term.spans?.[0];
  const field = findSearchableField(context, name);
  const special = specialTerms.get(nameKey(name));

  // Pasted prose looks like terms: "the button was grey", "TypeError: undefined".
  if (operator === "was") {
    if (field && typesWithHistory.includes(field.type)) return bindHistory(context, field, term);
    return all([name, "was", ...values].filter(hasWords).map(bindText));
  }
  if (values.length === 0) {
    if (field || special) throw mistake("queryNoValue", span, { name });
    return bindText(name);
  }
  // A site's own field "key" or "changed" stays searchable; `is`, `has` and `no` cannot be taken.
  if (!special || (field && !/^(?:is|has|no)$/i.test(name))) {
    return bindField(context, field ?? getField(context, { text: name, span }, specialNames), term);
  }
  if (isComparison(operator) && nameKey(name) !== "id") throw mistake("queryUnordered", span, { name });
  return special(context, term);
}

/** Looks up every name and value. One that the caller may not see is as unknown as one that does not exist. */
export function bindQuery(context: QueryContext, node: QueryNode): Condition {
  switch (node.kind) {
    case "text":
      return bindText(node.text);
    case "field":
      return bindFieldTerm(context, node);
    case "not":
      return not(bindQuery(context, node.part));
    case "or":
      return any(node.parts.map((part) => bindQuery(context, part)));
    case "and": {
      // Between words, as in "save - fails", punctuation means nothing.
      const amongWords = node.parts.some((part) => part.kind === "text" && hasWords(part.text));
      const parts = node.parts.filter((part) => !amongWords || part.kind !== "text" || hasWords(part.text));
      return all(parts.map((part) => bindQuery(context, part)));
    }
  }
}
