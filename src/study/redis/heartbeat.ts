import { HEARTBEAT_MS } from './protocol.js';

/** Repeats a step, but never while the last is unfinished: it would pile up commands while Redis is away. */
export class Heartbeat {
  private readonly timer = setInterval(() => this.beat(), HEARTBEAT_MS);
  private isBusy = false;

  constructor(
    private readonly step: () => Promise<void>,
    private readonly onError: (error: unknown) => void,
  ) {}

  beat(): void {
    if (this.isBusy) return;
    this.isBusy = true;
    void this.step()
      .catch(this.onError)
      .finally(() => (this.isBusy = false));
  }

  stop(): void {
    clearInterval(this.timer);
  }
}
