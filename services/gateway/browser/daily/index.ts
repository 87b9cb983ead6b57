import { enhanceBoard } from "./board.ts";
import { enhanceCompletion } from "./completion.ts";
import { enhanceDraft } from "./draft.ts";
import { enhanceKeys } from "./keys.ts";
import { enhanceLeaving } from "./leaving.ts";
import { enhanceLiveBug } from "./live.ts";
import { enhancePalette } from "./palette.ts";
import { enhanceSimilar } from "./similar.ts";
import { enhanceTicking } from "./ticking.ts";

export function enhanceDailyWork(): void {
  enhanceCompletion();
  enhancePalette();
  enhanceKeys();
  enhanceTicking();
  enhanceBoard();
  enhanceDraft();
  enhanceLeaving();
  enhanceSimilar();
  enhanceLiveBug();
}
