export { compileQuery } from "./compile-query.ts";
export { completeQuery } from "./complete-query.ts";
export { evaluate } from "./evaluate.ts";
export { bindQuery } from "./meaning/bind-query.ts";
export { type Lookup, lookupsIn } from "./meaning/condition.ts";
export { dayOf, readPeriod } from "./meaning/dates.ts";
export { findsOnlyOpenBugs, possibleStatuses, rulesOut } from "./meaning/ruling-out.ts";
export * from "./meaning/vocabulary.ts";
export { suggest } from "./mistake.ts";
export { matchNothing, type Resolve, toFilter } from "./mongodb/to-filter.ts";
export { isSortable, type Sort, toSort } from "./mongodb/to-sort.ts";
export { withoutHiddenNames } from "./saved/hidden-names.ts";
export { type Names, NamesSince } from "./saved/past-names.ts";
export { fieldNameIn, idsNamedIn, withCurrentNames } from "./saved/saved-queries.ts";
export { parseQuery } from "./syntax/parser.ts";
export { printQuery, printTerm, quoteValue } from "./syntax/printer.ts";
export * from "./syntax/tree.ts";
export { fold } from "./words/fold.ts";
export { addParts, lookForPhrase, noLetters } from "./words/phrases.ts";
export {
  eachIndexKey,
  eachWord,
  holdsPhrase,
  indexKeys,
  lettersOfPhrase,
  searchKeys,
  splitWords,
} from "./words/split-words.ts";
