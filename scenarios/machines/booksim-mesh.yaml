# The 8x8 mesh of BookSim 2's mesh88_lat example (Jiang et al., ISPASS 2013).
#   fetchline run uniform-traffic --machine scenarios/machines/booksim-mesh.yaml --param rate=0.16
format: 1

cores: 64

interconnect:
  kind: mesh
  routerLatency: 3
  creditLatency: 2
  buffers: 8
  localLatency: 0 # a packet to its own tile passes the router too
