import * as z from 'zod';
import { flag, integer } from '../../../kernel/settings.js';
import { loadTableSettings } from '../scanning/load-table.js';

const ofIpu = { onlyWith: { ipu: true } };
const ofLtb = { onlyWith: { ltb: true } };

export const ipuLtbSchema = z.strictObject({
  ipu: flag(true, 'Prefetch instructions along the call graph; needs a program, not a trace.'),
  threshold: integer(448, 0, 65_536, 'Words of 4 bytes that the IPU may be ahead of fetch.').meta(ofIpu),
  stackEntries: integer(64, 1, 1024, 'Calls that the IPU and the fetch unit each remember.').meta(ofIpu),
  recursionFrames: integer(4, 0, 1024, 'Top frames whose functions the IPU does not enter again.').meta(
    ofIpu,
  ),
  ltb: flag(true, 'Prefetch the strides of loads into the L1D.'),
  sets: loadTableSettings.sets.meta(ofLtb),
  ways: loadTableSettings.ways.meta(ofLtb),
  minStrides: integer(1, 0, 3, "The paper's K: strides that a load shows before it is predicted.").meta(
    ofLtb,
  ),
  distance: integer(2, 0, 256, "The paper's N: how many strides ahead the prefetch is.").meta(ofLtb),
});

export type IpuLtbParameters = z.infer<typeof ipuLtbSchema>;
