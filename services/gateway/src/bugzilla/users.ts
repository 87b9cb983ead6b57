import { notFound, ops, unauthenticated } from "@lacewing/contracts";
import { factsOf } from "../visits/request-facts.ts";
import { numberFor, personDetail, type RestMethod } from "./rest-call.ts";

export const logIn: RestMethod = async ({ visit, parameters, directory }) => {
  const [login, password] = [parameters.required("login"), parameters.required("password")];
  const { token } = await visit.call(ops.signInFrom, { login, password, request: factsOf(visit.request) });
  return { id: numberFor(directory.findPerson(login)?.id ?? login), token };
};

export const logOut: RestMethod = async ({ visit }) => {
  if (visit.proof === "session") await visit.call(ops.signOut, {});
  return { result: null };
};

export const isValidLogin: RestMethod = async ({ visit, parameters, directory }) => ({
  result: directory.findPerson(parameters.required("login"))?.id === visit.caller.id,
});

/** Unlike Bugzilla, it tells a visitor of nobody. */
export const getUsers: RestMethod = async (call) => {
  const { visit, parameters, directory, id } = call;
  const { caller } = visit;
  if (caller.id === null) throw unauthenticated("signInNeeded", { field: "user" });
  const isNumber = /^\d+$/.test(id ?? "");
  const [names, ids] = [
    [...parameters.texts("names"), ...(id && !isNumber ? [id] : [])],
    [...parameters.items("ids"), ...(isNumber ? [id] : [])],
  ];
  if (names.length + ids.length === 0) parameters.required("match");
  for (const q of parameters.texts("match"))
    names.push(...(await visit.call(ops.suggestPeople, { q, limit: 100 })).items.map(({ login }) => login));
  const named = names.map((value) => {
    const person = directory.findPerson(value);
    if (!person) throw notFound("noSuchPerson", { value });
    return person;
  });
  const numbered =
    ids.length > 0 ? directory.people.filter((person) => ids.includes(String(numberFor(person.id)))) : [];
  const users = [...new Set([...named, ...numbered])].map((person) => {
    const groups = directory.groups.filter((group) => person.id === caller.id && caller.groups.includes(group.id));
    return parameters.pick({
      ...personDetail(call, person.login),
      can_login: person.state === "active",
      groups: groups.map((group) => ({ id: numberFor(group.id), name: group.name, description: "" })),
    });
  });
  return { users };
};
