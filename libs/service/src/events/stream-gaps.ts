import type { JetStreamManager } from "@nats-io/jetstream";
import { PermissionViolationError } from "@nats-io/transport-node";

/** Tells whether a position has left the stream: it expired under a limit, or was purged or deleted. */
export type IsGone = (position: number) => boolean;

export async function readGaps({ streams }: JetStreamManager, stream: string): Promise<IsGone> {
  try {
    const { state } = await streams.info(stream, { deleted_details: true });
    const deleted = new Set(state.deleted);
    return (position) => position < state.first_seq || deleted.has(position);
  } catch (error) {
    // A server whose users were set up for an earlier release does not let a consumer ask.
    const isRefused = [error, (error as Error).cause].some((each) => each instanceof PermissionViolationError);
    if (isRefused) return () => false;
    throw error;
  }
}
