/**
 * Runs in a page that has axe. Contrast is most of axe's time, and a site has few different looks of text, so a look that
 * has passed in this tab is not measured again. One that failed, or that axe could not judge, is measured every time.
 */
export function measureContrastOnce() {
  const { axe } = globalThis;
  const passed = new Set(JSON.parse(sessionStorage.getItem("passed looks")));
  const valuesOf = (style, names) => names.map((name) => style.getPropertyValue(name)).join();

  // axe forgets what is memoized at the end of each run.
  const groundOf = axe.utils.memoize((element) => {
    if (!element) return "";
    const style = getComputedStyle(element);
    // What lies behind such an element need not be its ancestors.
    if (style.position === "absolute" || style.position === "fixed") return null;
    const behind = groundOf(element.parentElement);
    const own = valuesOf(style, ["background-color", "background-image", "opacity", "mix-blend-mode"]);
    return behind === null || own === "rgba(0, 0, 0, 0),none,1,normal" ? behind : `${behind}/${own}`;
  });

  function lookOf(element) {
    const ground = groundOf(element);
    const text = ["-webkit-text-fill-color", "-webkit-text-stroke-width", "text-shadow", "font-size", "font-weight"];
    return ground === null ? null : `${ground}:${valuesOf(getComputedStyle(element), text)}`;
  }

  const { matches } = axe._audit.getRule("color-contrast");
  const { evaluate } = axe._audit.checks["color-contrast"];
  axe.configure({
    rules: [{ id: "color-contrast", matches: (node, ...rest) => !passed.has(lookOf(node)) && matches(node, ...rest) }],
    checks: [
      {
        id: "color-contrast",
        evaluate(node, ...rest) {
          const look = lookOf(node);
          if (passed.has(look)) return true;
          const verdict = evaluate.call(this, node, ...rest);
          // Hidden text passes unmeasured.
          if (verdict === true && look !== null && axe.commons.dom.isVisibleOnScreen(node))
            sessionStorage.setItem("passed looks", JSON.stringify([...passed.add(look)]));
          return verdict;
        },
      },
    ],
  });
}
