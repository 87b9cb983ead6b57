import { isProblem } from "@lacewing/contracts";

/** A call's answer, or undefined when what it asks for does not exist for the caller. */
export async function unlessHidden<Answer>(call: Promise<Answer>): Promise<Answer | undefined> {
  try {
    return await call;
  } catch (error) {
    if (isProblem(error, 404)) return undefined;
    throw error;
  }
}
