format: 1
summary: Meshed Bluetree over one, two and four memories, and over a fast and a slow one
paper:
  author: Haitong Wang
  title: Distributed Time-Predictable Memory Interconnect for Multi-Core Architectures
  year: 2019
sameWorkloads: true
notes:
  - The thesis does not give its random choices of memory.
  - It gives no timings for its BRAM and DDR3 either; here they take 1 and 25 cycles.
  - Its runs of benchmarks on eight cores are left out.

machine: bluetree

experiments:
  equal:
    workloads: ['wang-load:intervals=a1']
    variants:
      one: {}
      two: { interconnect.memories: 2 }
      four: { interconnect.memories: 4 }
    quick: { workloads: ['wang-load:intervals=a1:requests=10'] }
  mixed:
    workloads:
      - fast-10: 'wang-load:intervals=a1:targets=10-90'
      - fast-30: 'wang-load:intervals=a1:targets=30-70'
      - fast-50: 'wang-load:intervals=a1:targets=50-50'
    variants:
      two: { interconnect.memories: 2, interconnect.memoryLatencies: [1, 25] }
    rankBy: cycles
    quick: { workloads: [fast-10: 'wang-load:intervals=a1:targets=10-90:requests=10'] }

claims:
  - text: A second memory nearly halves the run time
    difference: 1 - cycles[two] / cycles[one]
    paper: 50%
  - text: So does going from two memories to four
    difference: 1 - cycles[four] / cycles[two]
    paper: 50%
  - text: Neither quite halves it
    holds: cycles[two] > cycles[one] / 2 and cycles[four] > cycles[two] / 2
  - text: The mean latency falls at each doubling
    holds: meanLatency[one] > meanLatency[two] > meanLatency[four]
  - text: So does the highest latency
    holds: worstLatency[one] > worstLatency[two] > worstLatency[four]
  - text: The highest latency with one memory
    amount: worstLatency[one]
    paper: 319
  - text: The highest latency with two
    amount: worstLatency[two]
    paper: 246
  - text: The highest latency with four
    amount: worstLatency[four]
    paper: 117
  - text: Sending 30% of requests to the fast memory in place of 10% shortens the run
    difference: 1 - cycles[mixed/two @ fast-30] / cycles[mixed/two @ fast-10]
    paper: 20%
  - text: Sending 50% in place of 30% shortens it more
    difference: 1 - cycles[mixed/two @ fast-50] / cycles[mixed/two @ fast-30]
    paper: 40%
  - text: The mean latency falls as the fast memory's share grows
    holds: meanLatency[mixed/two @ fast-10] > meanLatency[mixed/two @ fast-30] > meanLatency[mixed/two @ fast-50]
  - text: The highest latency stays as it was
    amount: worstLatency[mixed/two @ fast-50] / worstLatency[mixed/two @ fast-10]
    paper: 1
