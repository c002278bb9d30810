// Runs one job again and again: never two at once, and not while the tab is hidden.

const PERIOD_MS = 500;

let job, timer, running, wantedAgain;

export function poll(work) {
  job = work;
  document.addEventListener("visibilitychange", refresh);
  refresh();
}

export async function refresh() {
  clearTimeout(timer);
  wantedAgain = running;
  if (running || document.hidden) return;
  running = true;
  const started = performance.now();
  try {
    await job();
  } finally {
    running = false;
    // An emulator that is slow to answer is busy trading, so ask it less often.
    const rest = Math.min(Math.max(PERIOD_MS, 4 * (performance.now() - started)), 3000);
    timer = setTimeout(refresh, wantedAgain ? 0 : rest);
  }
}
