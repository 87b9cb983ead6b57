import { unavailable } from "@lacewing/contracts";
import type { CountRequest } from "./rate-limit.ts";
import type { Slots } from "./slots.ts";
import type { Turns } from "./turns.ts";

/** What the requests at one gateway share. */
export interface Capacity {
  /** For requests whose caller is not known yet, and for assets. */
  entrance: Slots;
  slots: Slots;
  turns: Turns;
  countRequest: CountRequest;
}

/** One request's hold on the gateway's capacity. */
export class Ticket {
  private party = "";
  /** Where its slot is from, while it has one. */
  private heldIn: Slots | undefined;
  private isCounted = false;
  private isClosed = false;
  private turn: Promise<() => void> | undefined;
  private piecesOfWork = 0;

  constructor(
    private readonly capacity: Capacity,
    private readonly weight: number,
  ) {}

  /** False when there is no room at the entrance. */
  arriveAs(party: string): boolean {
    return this.takeSlot(this.capacity.entrance, party);
  }

  /** Gives up the slot that it has, and takes one of this party's. False when there is none. */
  moveTo(party: string): boolean {
    return this.takeSlot(this.capacity.slots, party);
  }

  /** Throws a 429 when its party has made too many requests. A request counts once. */
  count(): void {
    if (this.isCounted) return;
    this.isCounted = true;
    this.capacity.countRequest(this.party);
  }

  /** When the answer has left, or its reader has. */
  close(): void {
    this.isClosed = true;
    this.giveBackSlot();
  }

  /** Waits for the party's turn. Nothing is begun for a client that has left meanwhile. */
  begin(): Promise<void> {
    return this.inTurn(async () => {
      if (this.isClosed) throw unavailable("overloaded");
    });
  }

  /**
   * Pieces of work that overlap or follow each other at once share one turn. It ends when the request waits for
   * anything else, such as a slow client.
   */
  async inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    this.piecesOfWork++;
    this.turn ??= this.capacity.turns.take(this.party);
    const endTurn = await this.turn;
    try {
      return await work();
    } finally {
      setImmediate(() => {
        this.piecesOfWork--;
        if (this.piecesOfWork > 0) return;
        this.turn = undefined;
        endTurn();
      });
    }
  }

  private takeSlot(slots: Slots, party: string): boolean {
    if (this.heldIn === slots && party === this.party) return true;
    this.giveBackSlot();
    this.party = party;
    if (!this.isClosed && slots.take(party, this.weight)) this.heldIn = slots;
    return this.heldIn !== undefined;
  }

  private giveBackSlot(): void {
    this.heldIn?.giveBack(this.party, this.weight);
    this.heldIn = undefined;
  }
}
