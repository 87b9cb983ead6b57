/** Our built-in fields by the names that Bugzilla has for them: first in its REST API, then in its database and forms. */
export const bugzillaNames: Record<string, [rest: string, ...others: string[]]> = {
  product: ["product"],
  summary: ["summary", "short_desc", "short_short_desc"],
  status: ["status", "bug_status"],
  resolution: ["resolution"],
  duplicateOf: ["dupe_of", "dup_id"],
  assignee: ["assigned_to", "assigned_to_realname"],
  priority: ["priority"],
  severity: ["severity", "bug_severity"],
  component: ["component"],
  version: ["version"],
  milestone: ["target_milestone"],
  keywords: ["keywords"],
  qaContact: ["qa_contact"],
  cc: ["cc"],
  platform: ["platform", "rep_platform"],
  os: ["op_sys"],
  dependsOn: ["depends_on", "dependson"],
  blocks: ["blocks", "blocked"],
  seeAlso: ["see_also"],
  flags: ["flags", "flagtypes.name"],
  url: ["url", "bug_file_loc"],
  whiteboard: ["whiteboard", "status_whiteboard"],
  alias: ["alias"],
  deadline: ["deadline"],
  estimatedHours: ["estimated_time"],
  spentHours: ["actual_time"],
  groups: ["groups", "bug_group"],
  reporter: ["creator", "reporter"],
  votes: ["votes"],
  createdAt: ["creation_time", "creation_ts", "opendate"],
  updatedAt: ["last_change_time", "delta_ts", "changeddate"],
};

const fieldIds = new Map(Object.entries(bugzillaNames).flatMap(([id, names]) => names.map((name) => [name, id])));

export const fieldOfBugzilla = (name: string): string | undefined => fieldIds.get(name);

/** How the field of an imported change starts when it is kept as text. */
export const SOURCE_FIELD = "source.";
