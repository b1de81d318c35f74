format: 1
summary: Bluetree against the TDM tree, and with a root queue and dummy packets
paper:
  author: Haitong Wang
  title: Distributed Time-Predictable Memory Interconnect for Multi-Core Architectures
  year: 2019
sameWorkloads: true
notes:
  - The thesis plots most results, so most claims are about order.
  - A spread is the mean over clients of the interquartile range of their latencies.

machine: bluetree

experiments:
  tdm:
    workloads:
      - balanced-64: 'wang-load:intervals=a1'
      - balanced-256: 'wang-load:intervals=a2'
      - c-64: 'wang-load:group=c:intervals=a1'
      - c-256: 'wang-load:group=c:intervals=a2'
    variants:
      bluetree: {}
      tdm-tree: { interconnect.kind: tdm-tree }
    quick: { workloads: [c-64: 'wang-load:group=c:intervals=a1:requests=10'] }
  queue-sizes:
    workloads: ['wang-load:group=c:requests=36']
    variants:
      q0: {}
      q5: { interconnect.rootQueue: 5 }
      q10: { interconnect.rootQueue: 10 }
      q20: { interconnect.rootQueue: 20 }
    quick: { variants: [q10] }
  # The thesis reads its latencies off the level part of each plot, so these stop before any client has finished.
  plateau:
    workloads: ['wang-load:group=c:requests=36']
    cycles: 2200
    rankBy: latencyIqr
    variants:
      q0: {}
      q5: { interconnect.rootQueue: 5 }
      q10: { interconnect.rootQueue: 10 }
    quick: { variants: [q0] }
  unbalanced:
    workloads: ['wang-load:group=c:intervals=a1']
    variants:
      plain: {}
      queue: { interconnect.rootQueue: 10 }
      managed: { interconnect.rootQueue: 10, interconnect.dummies: youngest }
      managed-oldest: { interconnect.rootQueue: 10, interconnect.dummies: oldest }
    quick: { variants: [managed] }
  balanced:
    workloads:
      - balanced-64: 'wang-load:intervals=a1'
      - balanced-256: 'wang-load:intervals=a2'
    variants:
      plain: {}
      queue: { interconnect.rootQueue: 13 }
      managed: { interconnect.rootQueue: 13, interconnect.dummies: youngest }
      managed-oldest: { interconnect.rootQueue: 13, interconnect.dummies: oldest }
    quick: { variants: [queue], workloads: [balanced-64: 'wang-load:intervals=a1:requests=10'] }

claims:
  - text: Under the balanced load with short intervals, both trees have the same mean latency
    amount: meanLatency[bluetree @ balanced-64] / meanLatency[tdm-tree @ balanced-64]
    paper: 1
  - text: There Bluetree's spread is slightly the wider
    holds: latencyIqr[bluetree @ balanced-64] > latencyIqr[tdm-tree @ balanced-64]
  - text: Longer intervals halve Bluetree's mean latency
    ratio: meanLatency[bluetree @ balanced-256] / meanLatency[bluetree @ balanced-64]
    paper: 0.5
  - text: They widen the spread, and the TDM tree's the more
    holds: >-
      latencyIqr[tdm-tree @ balanced-256] > latencyIqr[bluetree @ balanced-256] > latencyIqr[bluetree @ balanced-64]
  - text: They leave the TDM tree's highest latency as it was
    amount: worstLatency[tdm-tree @ balanced-256] / worstLatency[tdm-tree @ balanced-64]
    paper: 1
  - text: Under the unbalanced load with short intervals, Bluetree has the lower mean but the wider spread
    holds: >-
      meanLatency[bluetree @ c-64] < meanLatency[tdm-tree @ c-64] and
      latencyIqr[bluetree @ c-64] > latencyIqr[tdm-tree @ c-64]
  - text: With long intervals, the TDM tree has both the higher mean and the wider spread
    holds: >-
      meanLatency[tdm-tree @ c-256] > meanLatency[bluetree @ c-256] and
      latencyIqr[tdm-tree @ c-256] > latencyIqr[bluetree @ c-256]
  - text: No latency on Bluetree reaches the thesis's bound
    holds: max(worstLatency[bluetree]) < 623
  - text: Under the unbalanced load with intervals of one cycle, path 2 settles at the highest latency
    amount: tree.client2.median[plateau/q0]
    paper: 325
  - text: Path 7 settles far lower
    amount: tree.client7.median[plateau/q0]
    paper: 200
  - text: A root queue of 5 raises path 7
    ratio: tree.client7.median[plateau/q5] / tree.client7.median[plateau/q0]
    paper: 1.2
  - text: It is too short to level the two paths
    holds: tree.client2.median[plateau/q5] > tree.client7.median[plateau/q5]
  - text: A queue of 10 levels them
    holds: tree.client2.median[plateau/q10] == tree.client7.median[plateau/q10]
  - text: A queue of 20 changes nothing more
    holds: meanLatency[queue-sizes/q20] == meanLatency[queue-sizes/q10]
  - text: With a queue of 10 and intervals of one cycle, no latency exceeds 13 memory times
    holds: worstLatency[queue-sizes/q10] <= 260
    paper: 259
  - text: With a queue of 10 and varying intervals, the highest latency is 258
    amount: worstLatency[unbalanced/queue]
    paper: 258
  - text: Under the unbalanced load, dummies narrow the spread, and raise the mean and the run time
    holds: >-
      latencyIqr[unbalanced/managed] < latencyIqr[unbalanced/queue] and
      meanLatency[unbalanced/managed] > meanLatency[unbalanced/queue] and
      cycles[unbalanced/managed] > cycles[unbalanced/queue]
  - text: Under the balanced load with short intervals, the queue narrows the spread
    holds: latencyIqr[balanced/queue @ balanced-64] < latencyIqr[balanced/plain @ balanced-64]
  - text: There dummies narrow it further
    holds: latencyIqr[balanced/managed @ balanced-64] < latencyIqr[balanced/queue @ balanced-64]
  - text: With long intervals, the queue lowers the highest latency
    holds: worstLatency[balanced/queue @ balanced-256] < worstLatency[balanced/plain @ balanced-256]
  - text: With long intervals, dummies narrow the spread and lengthen the run
    holds: >-
      latencyIqr[balanced/managed @ balanced-256] < latencyIqr[balanced/queue @ balanced-256] and
      cycles[balanced/managed @ balanced-256] > cycles[balanced/queue @ balanced-256]
