import * as z from 'zod';
import { integer } from '../../../kernel/settings.js';
import { originsSetting } from '../triggers.js';

export const bertiSchema = z.strictObject({
  origins: originsSetting(['fetch', 'load', 'prefetch']),
  pages: integer(63, 1, 4096, 'Current pages, in which deltas are being learnt.'),
  deltas: integer(10, 1, 128, 'Deltas that a current page counts votes for: the first to get one.'),
  votes: integer(7, 1, 64, 'Earlier accesses that get a vote when the latency of a line is known.'),
  minVotes: integer(2, 1, 63, "The votes from which a current page's best delta is trusted."),
  demands: integer(1024, 1, 65536, 'Recent demands whose times are kept.'),
  prefetches: integer(512, 1, 65536, 'Recent prefetches whose latencies are kept.'),
  records: integer(1151, 1, 65536, 'Pages recorded after they were current.'),
  pcEntries: integer(1024, 1, 65536, 'Entries in the table that leads from a PC to a record.'),
  burst: integer(3, 0, 64, 'Lines short of the delta that one access may ask for, on a confident match.'),
});

export type BertiParameters = z.infer<typeof bertiSchema>;

/** The widths of the author's contest entry. */
export const enum Bits {
  Page = 52,
  RecordedPage = 32,
  Time = 16,
}
