import { invalid, type Problem } from "@lacewing/contracts";
import type { z } from "zod";

/** A schema names a message of its own by giving its code, without spaces, as the error. */
const OWN_CODE = /^[a-z][A-Za-z.]+$/;

/** The first thing wrong with an input, as a problem that names the field. */
export function inputProblem(issue: z.core.$ZodIssue, parents: PropertyKey[] = []): Problem {
  const path = [...parents, ...issue.path];
  const field = path.join(".") || "body";
  if (OWN_CODE.test(issue.message)) return invalid(issue.message, { field });
  switch (issue.code) {
    case "unrecognized_keys":
      return invalid("unknownInput", { field: [...path, issue.keys[0]].join(".") });
    case "invalid_type":
      if (issue.input === undefined) return invalid("required", { field });
      return invalid("wrongType", { field, expected: issue.expected });
    case "too_big": {
      const limit = Number(issue.maximum);
      if (issue.origin === "string") return invalid("tooLong", { field, limit });
      return issue.origin === "array" ? invalid("tooMany", { field, limit }) : invalid("tooHigh", { field, limit });
    }
    case "too_small": {
      const limit = Number(issue.minimum);
      if (issue.origin === "number") return invalid("tooLow", { field, limit });
      return limit === 1 ? invalid("required", { field }) : invalid("tooShort", { field, limit });
    }
    case "invalid_value":
      return invalid("notOneOf", { field, values: issue.values.join(", ") });
    case "invalid_union": {
      if (issue.input === undefined) return invalid("required", { field });
      const nearest = issue.errors.flat().find((each) => each.code !== "invalid_type" || each.path.length > 0);
      return nearest ? inputProblem(nearest, path) : invalid("badValue", { field });
    }
    default:
      return invalid("badValue", { field });
  }
}
