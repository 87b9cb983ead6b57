import {
  getAttachmentById,
  getAttachments,
  getBugs,
  getCommentById,
  getComments,
  getHistory,
  searchBugs,
} from "./read-bugs.ts";
import { getFields, getLegalValues, getProductIds, getProducts } from "./read-catalog.ts";
import type { RestMethod } from "./rest-call.ts";
import { getUsers, isValidLogin, logIn, logOut } from "./users.ts";
import { addAttachment, addComment, createBug, updateAttachments, updateBugs } from "./write-bugs.ts";

export interface RestRoute {
  method: "GET" | "POST" | "PUT";
  /** Each `{name}` stands for one part. Those parts, joined by slashes, are the call's `id`. */
  path: string;
  run: RestMethod;
  /** The `id` of a path that has no such part. */
  id?: string;
  /** The status of a success, when it is not 200. */
  status?: 201;
}

/** The first that fits is taken. */
export const restRoutes: RestRoute[] = [
  { method: "GET", path: "/bug", run: searchBugs },
  { method: "POST", path: "/bug", run: createBug },
  { method: "GET", path: "/bug/comment/{commentNumber}", run: getCommentById },
  { method: "GET", path: "/bug/attachment/{attachment}", run: getAttachmentById },
  { method: "PUT", path: "/bug/attachment/{attachment}", run: updateAttachments },
  { method: "GET", path: "/bug/{bug}", run: getBugs },
  { method: "PUT", path: "/bug/{bug}", run: updateBugs },
  { method: "GET", path: "/bug/{bug}/comment", run: getComments },
  { method: "POST", path: "/bug/{bug}/comment", run: addComment, status: 201 },
  { method: "GET", path: "/bug/{bug}/history", run: getHistory },
  { method: "GET", path: "/bug/{bug}/attachment", run: getAttachments },
  { method: "POST", path: "/bug/{bug}/attachment", run: addAttachment, status: 201 },
  { method: "GET", path: "/product_accessible", run: getProductIds, id: "accessible" },
  { method: "GET", path: "/product_selectable", run: getProductIds, id: "selectable" },
  { method: "GET", path: "/product_enterable", run: getProductIds, id: "enterable" },
  { method: "GET", path: "/product", run: getProducts },
  { method: "GET", path: "/product/get", run: getProducts },
  { method: "GET", path: "/product/{product}", run: getProducts },
  { method: "GET", path: "/field/bug", run: getFields },
  { method: "GET", path: "/field/bug/{restField}", run: getFields },
  { method: "GET", path: "/field/bug/{restField}/values", run: getLegalValues },
  { method: "GET", path: "/field/bug/{restField}/{productNumber}/values", run: getLegalValues },
  { method: "GET", path: "/user", run: getUsers },
  { method: "GET", path: "/user/{user}", run: getUsers },
  { method: "GET", path: "/login", run: logIn },
  { method: "GET", path: "/logout", run: logOut },
  { method: "GET", path: "/valid_login", run: isValidLogin },
];

const isParameter = (part: string | undefined): boolean => part?.startsWith("{") ?? false;

/** `path` has no slash at either end. */
export function findRestRoute(method: string, path: string): { route: RestRoute; id: string | undefined } | undefined {
  const given = path.split("/");
  for (const route of restRoutes) {
    const wanted = route.path.split("/").slice(1);
    if (route.method !== method || wanted.length !== given.length) continue;
    if (!wanted.every((part, index) => (isParameter(part) ? given[index] !== "" : part === given[index]))) continue;
    const parameters = given.filter((_, index) => isParameter(wanted[index]));
    return { route, id: parameters.length > 0 ? parameters.join("/") : route.id };
  }
  return undefined;
}
