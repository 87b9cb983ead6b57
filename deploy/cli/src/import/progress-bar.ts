const WIDTH = 30;

/** A bar on standard error. Outside a terminal it takes a line for each tenth. */
export function progressBar(label: string, total: number): { advance(amount: number): void; finish(): void } {
  const { stderr } = process;
  const step = stderr.isTTY ? 1 : 10;
  let done = 0;
  let shown = -1;

  function draw(percent: number): void {
    if (percent === shown) return;
    shown = percent;
    const bar = "█".repeat(Math.round((percent * WIDTH) / 100)).padEnd(WIDTH, "░");
    const line = `${label.padEnd(10)} ${bar} ${String(percent).padStart(3)}%`;
    stderr.write(stderr.isTTY ? `\r${line}${percent === 100 ? "\n" : ""}` : `${line}\n`);
  }

  draw(0);
  return {
    advance(amount) {
      done += amount;
      draw(Math.floor(Math.min(99, (100 * done) / Math.max(1, total)) / step) * step);
    },
    finish: () => draw(100),
  };
}
