/** A reason not to start that the operator can fix. The command prints its message alone, without a stack. */
export class StartError extends Error {
  override name = "StartError";
}
