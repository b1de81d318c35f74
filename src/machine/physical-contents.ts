import type { AddressSpace } from '../core/translation/address-space.js';
import { Page } from '../ports/cache.js';
import type { LineContents, MemoryContents } from '../ports/contents.js';

/** Finds a physical line in whichever workload has its frame: a prefetch may stray into another's. */
export class PhysicalContents implements LineContents {
  private readonly spaces: AddressSpace[] = [];
  private readonly memories: MemoryContents[] = [];
  private readonly linesPerPage: number;

  constructor(private readonly lineSize: number) {
    this.linesPerPage = Page.Bytes / lineSize;
  }

  add(space: AddressSpace, memory: MemoryContents): void {
    this.spaces.push(space);
    this.memories.push(memory);
  }

  read(line: number, into: Int32Array): boolean {
    const { spaces, linesPerPage } = this;
    const frame = (line / linesPerPage) | 0;
    for (let i = 0; i < spaces.length; i++) {
      const page = spaces[i].pageIn(frame);
      if (page < 0) continue;
      this.memories[i].peekWords(page * Page.Bytes + (line & (linesPerPage - 1)) * this.lineSize, into);
      return true;
    }
    return false;
  }
}
