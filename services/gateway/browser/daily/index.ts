import { enhanceBoard } from "./board.ts";
import { enhanceBulkForm } from "./bulk-form.ts";
import { enhanceCompletion } from "./completion.ts";
import { enhanceDraft } from "./draft.ts";
import { enhanceFilterBar } from "./filter-bar.ts";
import { enhanceKeys } from "./keys.ts";
import { enhanceLeaving } from "./leaving.ts";
import { enhanceListPlace } from "./list-place.ts";
import { enhanceLiveBug } from "./live.ts";
import { enhancePalette } from "./palette.ts";
import { enhanceSimilar } from "./similar.ts";
import { enhanceTicking } from "./ticking.ts";
import { enhanceWayBack } from "./way-back.ts";

export function enhanceDailyWork(): void {
  enhanceCompletion();
  enhancePalette();
  enhanceKeys();
  enhanceTicking();
  enhanceFilterBar();
  enhanceBoard();
  enhanceListPlace();
  enhanceWayBack();
  enhanceBulkForm();
  enhanceDraft();
  enhanceLeaving();
  enhanceSimilar();
  enhanceLiveBug();
}
