import { configurationChange, eventType } from "../event.ts";

export const catalogEvents = {
  productChanged: eventType("bugs", "product.changed", "A product was created or changed", configurationChange),
  fieldChanged: eventType("bugs", "field.changed", "A field was created or changed", configurationChange),
  optionChanged: eventType(
    "bugs",
    "option.changed",
    "A field's value was created, changed, merged or deleted",
    configurationChange,
  ),
  rulesChanged: eventType("bugs", "rules.changed", "A rule was added, changed, moved or removed", configurationChange),
};
