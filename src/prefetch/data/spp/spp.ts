import * as z from 'zod';
import { integer } from '../../../kernel/settings.js';
import { definePrefetcher } from '../../prefetcher.js';
import { ThresholdAdmission } from './admission.js';
import { signaturePathShape } from './settings.js';
import { SignaturePath } from './signature-path.js';

const schema = z.strictObject({
  threshold: integer(25, 1, 100, 'The least confidence, in percent, of a line that is prefetched.'),
  fillThreshold: integer(90, 1, 100, 'Below this confidence a line goes to the LLC alone.').meta({
    onlyWith: { level: ['l1d', 'l2'] },
  }),
  ...signaturePathShape,
});

export const spp = definePrefetcher({
  name: 'spp',
  summary: 'Learns which delta follows each history of deltas in a page, and looks ahead while confident.',
  source: 'J. Kim et al., "Path Confidence based Lookahead Prefetching", 2016',
  levels: ['l1d', 'l2', 'llc'],
  parameters: schema,
  storageBits: (parameters, cache) => SignaturePath.storageBits(parameters, cache),
  ladder: (parameters) => SignaturePath.ladder(parameters),
  create: (parameters, host) =>
    new SignaturePath(
      parameters,
      host,
      new ThresholdAdmission(parameters.threshold, parameters.fillThreshold),
    ),
});
