export interface ElfSymbol {
  name: string;
  /** A label is a bare name from assembly code, with no size. */
  kind: 'function' | 'object' | 'label';
  address: number;
  size: number;
}

/** How far past a label an address is still named after it. */
const LABEL_REACH = 4096;

/** Names for addresses. Empty for a stripped program. */
export class SymbolTable {
  /** By address; among aliases, the best name comes last. */
  readonly all: readonly ElfSymbol[];

  constructor(symbols: readonly ElfSymbol[]) {
    const underscores = ({ name }: ElfSymbol): number => name.search(/[^_]|$/);
    this.all = symbols.toSorted(
      (a, b) =>
        a.address - b.address ||
        a.size - b.size ||
        underscores(b) - underscores(a) ||
        b.name.length - a.name.length,
    );
  }

  addressOf(name: string): number | undefined {
    return this.all.find((symbol) => symbol.name === name)?.address;
  }

  /** The function or object that holds `address`; failing that, a label shortly before it. */
  at(address: number): ElfSymbol | undefined {
    let low = 0;
    for (let high = this.all.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (this.all[middle].address <= address) low = middle + 1;
      else high = middle;
    }
    let label: ElfSymbol | undefined;
    for (let index = low - 1; index >= 0; index--) {
      const symbol = this.all[index];
      if (symbol.size > 0) return address < symbol.address + symbol.size ? symbol : label;
      if (address - symbol.address < LABEL_REACH) label ??= symbol;
    }
    return label;
  }

  /** Such as `counters+0x40`. */
  describe(address: number): string | undefined {
    const symbol = this.at(address);
    if (symbol === undefined) return undefined;
    const offset = address - symbol.address;
    return readableName(symbol.name) + (offset === 0 ? '' : `+0x${offset.toString(16)}`);
  }
}

/**
 * Turns a plain or nested C++ name into `space::Class::method`, without its parameters.
 * Templates and operators stay mangled, so that c++filt can still read them.
 */
export function readableName(name: string): string {
  const prefix = /^_Z(NK?)?(St)?L?(?=\d)/.exec(name);
  if (prefix === null) return name;
  const [{ length }, nested, standard] = prefix;
  const parts = standard ? ['std'] : [];
  let rest = name.slice(length);
  do {
    const count = /^L?(\d+)/.exec(rest);
    if (count === null) return name;
    const end = count[0].length + Number(count[1]);
    parts.push(rest.slice(count[0].length, end));
    rest = rest.slice(end);
  } while (nested && !rest.startsWith('E'));
  return rest.startsWith('I') ? name : parts.join('::');
}
