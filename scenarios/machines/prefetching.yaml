# Eight cores with a prefetcher at each private level.
#   fetchline run WORKLOAD --machine scenarios/machines/prefetching.yaml
format: 1
preset: default # what is not given here comes from this preset

cores: 8

l1i:
  prefetcher: next-line
  prefetcher.stopAtPage: false # the L1I sees virtual lines, so the next page is the right one

l1d:
  size: 48KiB
  ways: 12
  prefetcher: # a stack: both see every access
    - name: stride
      degree: 4
    - name: next-line
      trigger: miss

l2:
  size: 1MiB
  prefetcher: best-offset

# Dotted keys mean the same as nested ones.
llc.size: 16MiB
memory.channels: 2
