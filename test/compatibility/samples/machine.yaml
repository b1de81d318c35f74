format: 1
preset: in-order
cores: 2
l1i: &small
  size: 1KiB
  ways: 2
l1d:
  <<: *small
  prefetcher:
    - name: stride
      degree: 3
    - next-line
l2: { size: 4KiB, prefetcher: next-line, prefetcher.degree: 2 }
llc.size: 16KiB
translation.ideal: true
memory:
  kind: fixed
  latency: 60
