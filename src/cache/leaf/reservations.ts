/** The memory's record of load-reserved lines, which lets cores without data caches use LR and SC. */
export class Reservations {
  /** By core; -1 for none. */
  private readonly lines: Int32Array;
  private held = 0;

  constructor(cores: number) {
    this.lines = new Int32Array(cores).fill(-1);
  }

  reserve(core: number, line: number): void {
    if (this.lines[core] < 0) this.held++;
    this.lines[core] = line;
  }

  holds(core: number, line: number): boolean {
    return this.lines[core] === line;
  }

  written(writer: number, line: number): void {
    const { lines } = this;
    for (let core = 0; core < lines.length && this.held > 0; core++) {
      if (core === writer || lines[core] !== line) continue;
      lines[core] = -1;
      this.held--;
    }
  }
}
