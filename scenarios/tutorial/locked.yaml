format: 1
parameters:
  lock: { default: tas, choices: locks }
  threads: { default: 4, min: 1 }
locks:
  guard: lock
variables:
  counter: u64
threads:
  worker:
    count: threads
    do:
      - repeat: 10
        do:
          - hold: guard
            do:
              - counter += 1
              - delay(50)
          - delay(100)
expect:
  - counter == threads * 10
