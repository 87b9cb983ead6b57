import { isInsider } from "@lacewing/access";
import type { BugEventData } from "@lacewing/contracts";
import type { Sources } from "../needs.ts";
import type { Reason } from "./recipients.ts";

/** An edit of a comment or description is news only to those whom it mentions, and who have not been told of that. */
export async function onlyNewlyMentioned(
  { identityOf }: Sources,
  { bug, comment, mentioned }: BugEventData,
  recipients: Map<string, Reason[]>,
): Promise<Map<string, Reason[]>> {
  async function wasTold(person: string): Promise<boolean> {
    if (!comment?.mentionedInPrivate?.includes(person)) return false;
    const identity = await identityOf(person);
    return person === comment.author || (identity !== undefined && isInsider(identity.caller, bug.product));
  }
  const untold = new Map<string, Reason[]>();
  for (const person of mentioned) {
    if (recipients.has(person) && !(await wasTold(person))) untold.set(person, ["mentioned"]);
  }
  return untold;
}
