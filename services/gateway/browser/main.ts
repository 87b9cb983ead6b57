// Every page works without these. They only make it quicker to use.

import { enhanceConditions } from "./conditions.ts";
import { enhanceDailyWork } from "./daily/index.ts";
import { enhanceDropping } from "./dropping.ts";
import { enhanceEditing } from "./editing.ts";
import { enhancePreviews } from "./preview.ts";
import { enhanceRestrictions } from "./restrictions.ts";
import { enhanceTemplateEditor } from "./template-editor.ts";

document.documentElement.classList.add("scripted");
enhanceConditions();
enhanceEditing();
enhancePreviews();
enhanceDropping();
enhanceRestrictions();
enhanceDailyWork();
enhanceTemplateEditor();
