format: 1
name: sample
summary: Uses every section of a YAML scenario
parameters:
  rounds: { default: 3, min: 1, max: 10, description: Turns of each thread }
  kind: { default: ticket, choices: locks }
seed: 7
variables:
  counter: u64
  taken: u32
  totals: { perThread: true, padded: true }
  table: { type: u16, length: 4, initial: { start: 1, step: 2 } }
lockKinds:
  simple:
    variables: { held: u32 }
    acquire:
      - while: swap(held, 1, acquire)
    release: store(held, 0, release)
barrierKinds:
  once:
    variables: { arrived: u32 }
    wait:
      - fetchAdd(arrived, 1)
      - until: arrived == partyCount
locks:
  guard: kind
  own: simple
barriers:
  start: once
semaphores:
  ready: 1
conditionVariables: [changed]
queues:
  items: 4
functions:
  twice: { parameters: [x], do: return 2 * x }
threads:
  worker:
    count: 2
    do:
      - wait(start)
      - repeat: rounds
        do:
          - hold: guard
            do: counter += twice(1)
      - walk: table
        as: entry
        do: totals.mine += entry
      - wait(ready)
      - put(items, 5)
      - post(ready)
      - hold: own
        do:
          - taken += take(items)
          - signal(changed)
expect:
  - counter == 4 * rounds
  - taken == 10
  - each(totals) == 16
  - { statistic: lock.guard.acquisitions, atLeast: 2 }
