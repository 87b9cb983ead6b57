import { canSeeProduct, type Viewer } from "@lacewing/access";
import { type Field, invalid, type Problem } from "@lacewing/contracts";
import {
  findSearchableField,
  findVisibleOptions,
  join as joinNodes,
  negate,
  type Operator,
  parseQuery,
  type Query,
  type QueryNode,
  termOf,
} from "@lacewing/query";
import { fieldFor, type RestParameters } from "./rest-call.ts";

const NOTHING = termOf("id", "0", "<");
/** These choose how an answer looks, or are a form's own. */
const NOT_CRITERIA =
  /^(include_fields|exclude_fields|extra_fields|limit|offset|order|permissive|query_format|list_id|ctype|format|human|columnlist|known_name|query_based_on)$/;
const COMPARISONS: Record<string, Operator> = {
  lessthan: "<",
  lessthaneq: "<=",
  greaterthan: ">",
  greaterthaneq: ">=",
};
const ANY_OF: Record<string, string> = {
  anywords: "or",
  anywordssubstr: "or",
  anyexact: "or",
  allwords: "and",
  allwordssubstr: "and",
};
const NEGATIONS: Record<string, string> = {
  notequals: "equals",
  notsubstring: "substring",
  nowords: "anywords",
  nowordssubstr: "anywordssubstr",
  isnotempty: "isempty",
};

const unsupported = (field: string): Problem => invalid("unsupportedParameter", { field });
const anyOf = (nodes: QueryNode[]): QueryNode => (nodes.length > 0 ? joinNodes("or", nodes) : NOTHING);

/** To Bugzilla, a value that does not exist is no mistake. It matches nothing. */
function equalTo(viewer: Viewer, field: Field, value: string, operator: Operator = "="): QueryNode {
  const { caller, catalog, directory } = viewer;
  if (value === "---" || value === "") return termOf("no", field.name);
  if (field.id === "status" && /^__(open|closed|all)__$/.test(value))
    return value === "__all__" ? joinNodes("and", []) : termOf("is", value.slice(2, -2));
  const isClosed =
    field.id === "status" && value.toUpperCase() === "CLOSED" && catalog.findOptions("status", value).length === 0;
  if (isClosed) return termOf("is", "closed");
  const isPerson = field.type === "person" || field.type === "people";
  const isUnknown =
    (field.type === "product" && !canSeeProduct(caller, catalog.findProduct(value))) ||
    (/choice/i.test(field.type) && findVisibleOptions(viewer, field, value).length === 0) ||
    (isPerson && operator === "=" && !directory.findPerson(value));
  return isUnknown
    ? NOTHING
    : termOf(field.name, value, ["text", "longText", "url"].includes(field.type) ? operator : ":");
}

/** One of Bugzilla's conditions: a field by its name there, one of its operators, and a value. */
function conditionOf(viewer: Viewer, name: string, type: string, value: string): QueryNode {
  if (Object.hasOwn(NEGATIONS, type)) return negate(conditionOf(viewer, name, NEGATIONS[type] ?? "", value));
  const words = value
    .split(type === "anyexact" ? "," : /[\s,]+/)
    .map((word) => word.trim())
    .filter(Boolean);
  if (Object.hasOwn(ANY_OF, type)) {
    const parts = words.map((word) => conditionOf(viewer, name, type === "anyexact" ? "equals" : "substring", word));
    return ANY_OF[type] === "or" ? anyOf(parts) : joinNodes("and", parts);
  }
  if (/^(longdesc|content)$/.test(name) && /^(substring|matches)$/.test(type)) return { kind: "text", text: value };
  const operator = Object.hasOwn(COMPARISONS, type) ? COMPARISONS[type] : undefined;
  if (/^(bug_)?id$/.test(name) && (operator || type === "equals")) return termOf("id", value, operator);
  const found = fieldFor(viewer, name);
  const field = found && findSearchableField(viewer, found.name);
  if (!field) throw unsupported(name);
  if (operator)
    return termOf(field.name, value.replace(/^(\d{4}-\d\d-\d\d) /, "$1T").replace(/T[\d:]{8}$/, "$&Z"), operator);
  if (type === "isempty") return termOf("no", field.name);
  if (!/^(equals|exact|substring)$/.test(type)) throw unsupported(`${name} ${type}`);
  return equalTo(viewer, field, value, type === "substring" ? ":" : "=");
}

function quickSearch(text: string): Query {
  const query = parseQuery(text);
  const isOpenOnly = !/^\s*ALL\b|\b(is|status|resolution):|^[\d\s,#]+$/.test(text);
  return { ...query, root: joinNodes("and", [...(isOpenOnly ? [termOf("is", "open")] : []), query.root]) };
}

/** A parameter that stands for one field. */
function simpleCondition(viewer: Viewer, parameters: RestParameters, name: string): QueryNode {
  const field = fieldFor(viewer, name);
  const type = parameters.text(`${name}_type`);
  if (/^(bug_)?ids?$/.test(name)) {
    const numbers = parameters.items(name).filter((each) => /^\d+$/.test(each));
    const among = anyOf([
      ...(numbers.length > 0 ? [{ ...termOf("id", ""), values: numbers }] : []),
      ...parameters
        .items(name)
        .filter((each) => !numbers.includes(each))
        .map((each) => termOf("alias", each, "=")),
    ]);
    return type === "nowords" ? negate(among) : among;
  }
  const isText = field ? field.id !== "alias" && ["text", "longText", "url"].includes(field.type) : true;
  const usual =
    field?.computed && field.type === "dateTime"
      ? "greaterthaneq"
      : field?.id === "keywords"
        ? "allwords"
        : isText
          ? "substring"
          : "equals";
  return anyOf(
    parameters
      .texts(name)
      .filter(Boolean)
      .map((value) => conditionOf(viewer, name, type || usual, value)),
  );
}

/** The parameters of a search, as `/rest/bug` and `buglist.cgi` take them. One that has no counterpart is refused. */
export function toQuery(viewer: Viewer, parameters: RestParameters): Query {
  const [parts, chart]: [QueryNode[], QueryNode[]] = [[], []];
  const names = Object.keys(parameters.all).filter(
    (name) => !NOT_CRITERIA.test(name) && parameters.items(name).length > 0,
  );
  const quick = quickSearch(parameters.text("quicksearch") || "ALL");
  for (const name of names) {
    const [, row] = /^f(\d+)$/.exec(name) ?? [];
    const [, cell] = /^field(\d+-\d+-0)$/.exec(name) ?? [];
    const [, email] = /^email(\d)$/.exec(name) ?? [];
    const value = parameters.text(name);
    if (
      value === "noop" ||
      (/^(quicksearch|[ovn]\d+|(type|value)\d+-\d+-0|email[a-z_]+\d|\w+_type)$/.test(name) && !fieldFor(viewer, name))
    )
      continue;
    if (row) {
      const condition = conditionOf(viewer, value, parameters.text(`o${row}`), parameters.text(`v${row}`));
      chart.push(parameters.isSet(`n${row}`) ? negate(condition) : condition);
    } else if (cell)
      parts.push(conditionOf(viewer, value, parameters.text(`type${cell}`), parameters.text(`value${cell}`)));
    else if (email) {
      const roles = names
        .filter((each) => each.endsWith(email))
        .flatMap((each) => /^email(?!type)([a-z_]+)\d$/.exec(each)?.[1] ?? []);
      parts.push(
        anyOf(
          roles.map((role) => conditionOf(viewer, role, parameters.text(`emailtype${email}`) || "substring", value)),
        ),
      );
    } else if (name !== "j_top" || !/^(AND|OR)$/.test(value)) parts.push(simpleCondition(viewer, parameters, name));
  }
  const sort = parameters.items("order").map((key) => {
    const [name = "", direction = ""] = key.replace(/^bugs\./, "").split(/\s+/);
    const field = /^(bug_)?id$|^Bug$/.test(name)
      ? "id"
      : fieldFor(viewer, name === "Importance" ? "priority" : name)?.name;
    if (!field) throw unsupported(`order ${key}`);
    return { name: field, descending: direction.toUpperCase() === "DESC" };
  });
  const charted = chart.length > 0 ? [joinNodes(parameters.text("j_top") === "OR" ? "or" : "and", chart)] : [];
  return { root: joinNodes("and", [...parts, ...charted, quick.root]), sort: sort.length > 0 ? sort : quick.sort };
}
