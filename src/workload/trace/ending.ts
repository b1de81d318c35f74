/** What follows the last record of a block. From `CutOff` on, the trace cannot be read further. */
export const enum Ending {
  More,
  Complete,
  CutOff,
  Corrupt,
  Unsupported,
  PartialRecord,
  InvalidFlags,
  TooManyRegions,
  Empty,
  Text,
  Elf,
  Tar,
  StandardLayout,
  CloudsuiteLayout,
  NotRecords,
}

/** A fault in the file's content: unlike a failure of the host, every reading meets it in the same place. */
export class Damage extends Error {
  constructor(readonly ending: Ending) {
    super('the trace is damaged');
  }
}

/** Completes "trace X ...". `records` is the number of good records before the fault, where that is known. */
export function explain(ending: Ending, records?: number): string {
  const where = records === undefined ? '' : ` after ${records} records`;
  const again = 'download or copy it again';
  switch (ending) {
    case Ending.CutOff:
      return `is cut off${where}: its compressed stream has no end; ${again}`;
    case Ending.Corrupt:
      return `is corrupt${where}: its compressed stream does not decode; ${again}`;
    case Ending.Unsupported:
      return (
        'uses an xz feature that is not supported (a SHA-256 check, an extra filter or a dictionary over ' +
        '64 MiB); recompress it with "xz -dc OLD | xz > NEW"'
      );
    case Ending.PartialRecord:
      return `ends in the middle of a record${where}; ${again}, or cut it to a whole number of records`;
    case Ending.InvalidFlags:
      return `is corrupt${where}: the next record's branch flags are neither 0 nor 1; ${again}`;
    case Ending.TooManyRegions:
      return `touches over 4096 different 64 GiB address regions${where}; check the tracer that wrote it`;
    case Ending.Empty:
      return `is empty; ${again}`;
    case Ending.Text:
      return 'holds text, not ChampSim records; if it is a web page or a Git LFS pointer, fetch the real file';
    case Ending.Elf:
      return 'holds an ELF program, not ChampSim records; run the uncompressed file as a program';
    case Ending.Tar:
      return 'is a tar archive; unpack it with "tar xf" and name a trace inside';
    case Ending.StandardLayout:
      return 'has standard 64-byte records, not cloudsuite ones; leave out --cloudsuite';
    case Ending.CloudsuiteLayout:
      return 'has 96-byte cloudsuite records; add --cloudsuite';
    default:
      return 'does not hold ChampSim records (invalid branch flags or no instruction addresses); check the file name';
  }
}
