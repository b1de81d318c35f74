import type { AreaMap } from './area-map.js';
import { CandidateQueue } from './candidate-queue.js';
import type { EdgeTable } from './edge-table.js';
import type { RecentRegions } from './recent-regions.js';
import type { BarcaParameters } from './settings.js';
import type { ShadowCache } from './shadow-cache.js';

/** The depth-first search for the lines that control is likely to reach and that the L1I lacks. */
export class GraphSearch {
  /** The distinct lines of the last search, by falling probability and then in the order found. */
  readonly candidates: CandidateQueue;
  /** The edges reached that lead to such a line, in the same order. */
  private readonly results: Int32Array;
  private readonly resultProbabilities: Float64Array;
  private resultCount = 0;
  /** For each hop of the present path: its probability, and the edges that may follow it. */
  private readonly pathProbabilities: Float64Array;
  private readonly successors: Int32Array;
  private readonly thresholds: Float64Array;

  constructor(
    private readonly parameters: BarcaParameters,
    private readonly edges: EdgeTable,
    private readonly areas: AreaMap,
    private readonly shadow: ShadowCache,
    private readonly returns: RecentRegions,
  ) {
    const { results, hopDepth, forkDepth, ways, thresholds } = parameters;
    this.candidates = new CandidateQueue(results);
    this.results = new Int32Array(results);
    this.resultProbabilities = new Float64Array(results);
    this.pathProbabilities = new Float64Array(hopDepth + 1).fill(1);
    this.successors = new Int32Array(hopDepth * ways);
    this.thresholds = Float64Array.from({ length: forkDepth + 1 }, (_, forks) => thresholds[forks] ?? 0);
  }

  /** Searches from a node. Given the edge by which control came there, and not -1, it covers the node too. */
  run(node: number, entry: number): void {
    this.resultCount = this.candidates.length = 0;
    if (entry >= 0) this.record(entry, 0);
    this.descend(node, 0, 0);
    for (let result = 0; result < this.resultCount; result++) this.addCandidates(result);
  }

  private descend(node: number, forks: number, hops: number): void {
    const { edges, successors, pathProbabilities, parameters } = this;
    if (hops === parameters.hopDepth) return;
    const first = hops * parameters.ways;
    let end = first;
    let total = 0;
    for (let edge = edges.firstFrom(node); edge >= 0; edge = edges.siblings[edge]) {
      if (edges.isReturn[edge] === 1 && !this.returns.has(this.areas.regionOf(edges.targets[edge]))) continue;
      successors[end++] = edge;
      total += edges.counts[edge];
    }
    const forksAfter = end - first > 1 ? forks + 1 : forks;
    if (total === 0 || forksAfter > parameters.forkDepth) return;
    for (let index = first; index < end; index++) {
      const edge = successors[index];
      // The share comes first, so that a lone successor keeps exactly its parent's probability.
      const probability = pathProbabilities[hops] * (edges.counts[edge] / total);
      if (probability <= this.thresholds[forks]) continue;
      pathProbabilities[hops + 1] = probability;
      this.record(edge, hops + 1);
      this.descend(edges.targets[edge], forksAfter, hops + 1);
    }
  }

  /** An edge that is reached by two paths keeps the more probable. */
  private record(edge: number, hops: number): void {
    if (this.nextWanted(edge, 0) < 0) return;
    const { results, resultProbabilities } = this;
    const probability = this.pathProbabilities[hops];
    let place = 0;
    while (place < this.resultCount && results[place] !== edge) place++;
    if (place === results.length) return;
    if (place === this.resultCount) this.resultCount++;
    else if (resultProbabilities[place] >= probability) return;
    for (; place > 0 && resultProbabilities[place - 1] < probability; place--) {
      results[place] = results[place - 1];
      resultProbabilities[place] = resultProbabilities[place - 1];
    }
    results[place] = edge;
    resultProbabilities[place] = probability;
  }

  private addCandidates(result: number): void {
    const { candidates } = this;
    const edge = this.results[result];
    const firstLine = this.firstLineOf(edge);
    for (let offset = this.nextWanted(edge, 0); offset >= 0; offset = this.nextWanted(edge, offset + 1)) {
      if (candidates.isFull) return;
      if (candidates.indexOf(firstLine + offset) >= 0) continue;
      const index = candidates.length++;
      candidates.lines[index] = firstLine + offset;
      candidates.probabilities[index] = this.resultProbabilities[result];
      candidates.owners[index] = this.edges.handles[edge];
    }
  }

  /** The first offset in the edge's target, `from` or later, of a line that is worth asking for; or -1. */
  private nextWanted(edge: number, from: number): number {
    const { regionLines, patterns } = this.parameters;
    const firstLine = this.firstLineOf(edge);
    for (let offset = from; offset < regionLines; offset++) {
      if (patterns && !this.edges.patterns.has(edge, offset)) continue;
      if (!this.shadow.has(firstLine + offset)) return offset;
    }
    return -1;
  }

  private firstLineOf(edge: number): number {
    return this.areas.regionOf(this.edges.targets[edge]) * this.parameters.regionLines;
  }
}
