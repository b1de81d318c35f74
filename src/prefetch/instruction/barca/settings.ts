import * as z from 'zod';
import { flag, integer } from '../../../kernel/settings.js';
import { powerOfTwo } from '../../settings.js';

export const barcaSchema = z.strictObject({
  regionLines: integer(2, 1, 64, "Lines in a region, the paper's blocks per region."),
  sets: powerOfTwo(256, 4096, 'Sets of the edge table'),
  ways: integer(64, 1, 256, 'Edges in a set.'),
  countBits: integer(18, 4, 30, "Bits of an edge's count."),
  patterns: flag(true, 'Ask only for the lines of a region that were fetched after the same edge.'),
  areas: integer(128, 1, 1024, 'Entries of the area map, which holds the upper bits of regions.'),
  offsetBits: integer(12, 1, 20, 'Low bits of a region that an edge holds itself.'),
  shadowTagBits: integer(24, 1, 30, 'Tag bits of the shadow cache.'),

  forkDepth: integer(4, 0, 7, 'The most forks on a path of the search.'),
  hopDepth: integer(5, 0, 16, "The most edges on a path of the search, the paper's real depth."),
  thresholds: z
    .array(z.number().min(0).max(1))
    .min(1)
    .max(8)
    .default([0.046, 0.001, 0.0275, 0.007])
    .describe('The probability that a path must exceed to go on after 0, 1, ... forks; 0 beyond the list.'),
  results: integer(56, 1, 256, 'The most edges, and the most lines, that a search yields.'),
  recentSearches: integer(5, 0, 64, 'Regions last searched from, which start no search.'),
  returnStack: integer(64, 0, 1024, 'Entries of the return stack; 0 treats returns as any other edge.'),
  searchOnFill: flag(true, 'The fill of a demand miss may start a search.'),
  searchOnReturn: flag(true, 'A return may start a search.'),

  queuedPerSearch: integer(5, 1, 256, 'Lines of a search that go to the main queue.'),
  mainQueue: integer(14, 1, 256, 'Entries of the main queue.'),
  spareQueue: integer(10, 0, 256, 'Entries of the "would be nice" queue, which takes the other lines.'),
  spareWhenIdle: flag(true, "The spare queue also waits until the cache's prefetch queue is empty."),
  issueWidth: integer(4, 1, 64, 'Lines taken from the queues in a cycle.'),

  usefulReward: integer(3, 0, 255, "Added to an edge's count when its prefetch is used."),
  lateReward: integer(5, 0, 255, 'Added on top of that if the prefetch was late.'),
  uselessPenalty: integer(2, 0, 255, "Taken from an edge's count when its prefetch leaves unused."),
});

export type BarcaParameters = z.infer<typeof barcaSchema>;
