/** The listeners stay: under npm or npx one Ctrl-C arrives twice, and stopping takes a bounded time. */
export function stopSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => resolve());
  });
}
