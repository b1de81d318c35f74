# Two small in-order cores on a crossbar, with no L2, no TLBs and a memory of one latency.
#   fetchline run WORKLOAD --machine scenarios/machines/embedded.yaml
format: 1
preset: in-order

cores: 2
clockMHz: 1000

l1i: &l1 # the L1D takes the same values through this anchor
  size: 16KiB
  ways: 4
  latency: 1
l1d: *l1

l2.enabled: false
llc.size: 256KiB
translation.ideal: true
interconnect.kind: crossbar

memory:
  kind: fixed
  latency: 60 # core cycles
