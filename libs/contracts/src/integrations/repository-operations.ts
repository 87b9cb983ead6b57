import { z } from "zod";
import { configurationChange, eventType } from "../event.ts";
import { limits } from "../limits.ts";
import { operations } from "../operation.ts";
import { problemData } from "../problem.ts";
import { displayName, listOf, nothing, pageRequest } from "../shapes.ts";

const repository = z.object({
  id: z.string(),
  name: z.string(),
  account: z.string().describe("The person as whom its commits comment and resolve"),
  defaultBranch: z.string().describe("Empty for the one that each push names"),
  url: z.string().describe("Where its pushes go"),
});
export type Repository = z.infer<typeof repository>;

export const repositoryOperations = operations("bugs", {
  listRepositories: {
    summary: "List the repositories whose commits are linked to bugs",
    access: "administrator",
    http: { method: "GET", path: "/repositories" },
    input: z.strictObject(pageRequest(200)),
    output: listOf(repository),
  },
  createRepository: {
    summary: "Accept a repository's pushes. The secret that signs them is shown this once",
    access: "administrator",
    http: { method: "POST", path: "/repositories", status: 201 },
    input: z.strictObject({
      name: displayName,
      account: z.string().trim().min(1),
      defaultBranch: z.string().trim().max(limits.name).default(""),
    }),
    output: repository.extend({ secret: z.string() }),
  },
  deleteRepository: {
    summary: "Accept no more of a repository's pushes",
    access: "administrator",
    http: { method: "DELETE", path: "/repositories/{id}" },
    input: z.strictObject({ id: z.string() }),
    output: nothing,
    errors: [404],
  },
  receivePush: {
    summary: "Take a push as GitHub, GitLab or Gitea send it, with their header for the signature or token",
    access: "anyone",
    http: { method: "POST", path: "/repositories/{id}/pushes" },
    stream: "upload",
    input: z.strictObject({ id: z.string(), signature: z.string().optional(), sharedToken: z.string().optional() }),
    output: listOf(
      z.object({
        commit: z.string(),
        bug: z.string(),
        outcome: z.enum(["linked", "resolved", "known", "refused"]),
        problem: problemData.nullable(),
      }),
    ),
    errors: [401, 413],
  },
});

export const repositoryEvents = {
  repositoryChanged: eventType("bugs", "repository.changed", "A repository was added or removed", configurationChange),
};
