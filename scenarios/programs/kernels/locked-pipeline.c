/*
 * A similarity search in four stages, joined by bounded queues: load a query, extract its features, rank the
 * clusters that they hash to, and merge the query into the nearest. Threads are dealt to the stages in turn;
 * with fewer than four, a thread runs several stages in a row.
 */
#include "bounded-queue.h"

#define STAGES 4
#define FEATURES 28
#define CANDIDATES 2
#define CLUSTERS_PER_QUERY 10
#define QUEUE_SLOTS 16
#define FEATURE_PAIR_MASK 0x0000ffff0000ffff

static uint64_t threads = 0, size = 2 * MIB, repeats = 1, seed = 1;

const char kernel_name[] = "locked-pipeline";
const Parameter kernel_parameters[] = {SYNC_PARAMETERS, {0}};

typedef struct {
  _Alignas(LINE_BYTES) union {
    int32_t centre[FEATURES];
    uint64_t centre_pairs[FEATURES / 2];
  };
  _Alignas(LINE_BYTES) Lock lock;
  uint32_t members;
  uint64_t sum_of_numbers;
  uint32_t feature_sums[FEATURES];
} Cluster;

typedef struct {
  _Alignas(LINE_BYTES) uint64_t number;
  uint64_t signature, nearest, distance;
  int32_t samples[FEATURES + 2], features[FEATURES];
} Query;

static Cluster *clusters;
static uint64_t cluster_count, query_count, *first_distances;
/* Each feeds a crew, which is the threads that run the same stages. The first holds the unused queries. */
static Queue *queues[STAGES];

static void load(Query *query) {
  uint64_t random = scramble(query->number + (seed << 32));
  for (int i = 0; i < FEATURES + 2; i++) query->samples[i] = next_random(&random) >> 16;
}

static void extract(Query *query) {
  uint64_t signature = 0;
  for (int i = 0; i < FEATURES; i++) {
    query->features[i] = (query->samples[i] + 2 * query->samples[i + 1] + query->samples[i + 2]) >> 2;
    signature = 31 * signature + query->features[i];
  }
  query->signature = signature;
}

static void rank(Query *query) {
  uint64_t hash = query->signature;
  query->distance = UINT64_MAX;
  for (int tried = 0; tried < CANDIDATES; tried++) {
    uint64_t candidate = random_below(&hash, cluster_count), distance = 0;
    for (int i = 0; i < FEATURES; i++) {
      int64_t difference = query->features[i] - clusters[candidate].centre[i];
      distance += difference * difference;
    }
    if (distance < query->distance) query->distance = distance, query->nearest = candidate;
  }
}

static void merge(Query *query) {
  Cluster *cluster = &clusters[query->nearest];
  acquire(&cluster->lock);
  cluster->members++;
  cluster->sum_of_numbers += query->number;
  for (int i = 0; i < FEATURES; i++) cluster->feature_sums[i] += query->features[i];
  release(&cluster->lock);
  if (query->number < query_count) first_distances[query->number] = query->distance;
}

static void (*const stages[STAGES])(Query *) = {load, extract, rank, merge};

static void serve(uint64_t thread) {
  uint64_t crews = threads < STAGES ? threads : STAGES, crew = thread % crews;
  uint64_t crew_size = (threads - crew + crews - 1) / crews, place = thread / crews;
  uint64_t first_stage = share_start(STAGES, crew, crews), end_stage = share_start(STAGES, crew + 1, crews);
  Queue *from = queues[crew], *to = queues[(crew + 1) % crews];
  for (uint64_t turn = place; turn < query_count * repeats; turn += crew_size) {
    Query *query = take(from);
    if (crew == 0) query->number = turn;
    for (uint64_t stage = first_stage; stage < end_stage; stage++) stages[stage](query);
    put(to, query);
  }
}

static bool distances_match_serial_search(void) {
  static Query query;
  bool correct = true;
  for (query.number = 0; query.number < query_count; query.number += CHECK_STEP) {
    load(&query);
    extract(&query);
    rank(&query);
    correct &= query.distance == first_distances[query.number];
  }
  return correct;
}

bool kernel_main(void) {
  threads = team_size(threads);
  cluster_count = size / sizeof *clusters;
  query_count = cluster_count / CLUSTERS_PER_QUERY;
  clusters = allocate(cluster_count * sizeof *clusters);
  first_distances = allocate(query_count * sizeof *first_distances);
  uint64_t random = seed;
  for (Cluster *cluster = clusters, *end = clusters + cluster_count; cluster < end; cluster++) {
    uint64_t step = scramble(next_random(&random)), pair = 0;
#pragma GCC unroll 14
    for (int i = 0; i < FEATURES / 2; i++) cluster->centre_pairs[i] = (pair += step) & FEATURE_PAIR_MASK;
  }
  queues[0] = new_pool(power_of_two_within(2 * (STAGES - 1) * QUEUE_SLOTS + 2 * threads), sizeof(Query));
  for (int stage = 1; stage < STAGES; stage++) queues[stage] = new_queue(QUEUE_SLOTS);

  measure_in_parallel(threads, serve);

  uint64_t total = query_count * repeats, members = 0, sum_of_numbers = 0, checksum = 0;
  for (uint64_t i = 0; i < cluster_count; i++) {
    if (clusters[i].members == 0) continue;
    members += clusters[i].members;
    sum_of_numbers += clusters[i].sum_of_numbers;
    checksum += (i + 1) * clusters[i].feature_sums[i % FEATURES];
  }
  print("checksum %u\n", checksum);
  return members == total && 2 * sum_of_numbers == total * (total - 1) && distances_match_serial_search();
}
