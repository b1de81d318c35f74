/*
 * The probe phase of a hash join: sales are read in order, and each looks its product up in a chained hash table.
 * Three in four find one.
 */
#include "memory-kernel.h"

#define SALES_PER_PRODUCT 2

static uint64_t threads = 1, size = 32 * MIB, repeats = 2, seed = 1;

const char kernel_name[] = "hash-join";
const Parameter kernel_parameters[] = {THREADS, SIZE_REPEATS_AND_SEED, {0}};

typedef struct Product {
  uint64_t key, price;
  const struct Product *next;
  char description[40];
} Product;

typedef struct {
  uint64_t product, quantity, customer;
} Sale;

static const Product **buckets;
static Sale *sales;
static uint64_t product_count, sale_count, revenue;

static inline uint64_t bucket_of(uint64_t key, uint64_t bucket_count) {
  return (scramble(key) >> 32) * bucket_count >> 32;
}

static inline uint64_t price_of(uint64_t key) { return key + 100; }

static void probe_share(uint64_t thread) {
  uint64_t first = share_start(sale_count, thread, threads), end = share_start(sale_count, thread + 1, threads);
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    uint64_t sum = 0;
    for (const Sale *sale = sales + first; sale < sales + end; sale++) {
      const Product *product = buckets[bucket_of(sale->product, product_count)];
      while (product && product->key != sale->product) product = product->next;
      if (product) sum += product->price * sale->quantity;
    }
    __atomic_fetch_add(&revenue, sum, __ATOMIC_RELAXED);
    barrier();
  }
}

bool kernel_main(void) {
  threads = team_size(threads);
  uint64_t count = size / (sizeof(Product) + sizeof *buckets + SALES_PER_PRODUCT * sizeof(Sale));
  product_count = count, sale_count = SALES_PER_PRODUCT * count;
  Product *products = allocate(count * sizeof *products);
  buckets = allocate(count * sizeof *buckets);
  sales = allocate(sale_count * sizeof *sales);
  for (uint64_t key = 0; key < count; key++) {
    const Product **bucket = &buckets[bucket_of(key, count)];
    products[key].key = key, products[key].price = price_of(key), products[key].next = *bucket;
    *bucket = &products[key];
  }
  uint64_t random = seed, expected = 0;
  for (Sale *sale = sales, *end = sales + sale_count; sale < end; sale++) {
    sale->product = random_below(&random, count * 4 / 3);
    sale->quantity = 1 + (random >> 32 & 7);
    if (sale->product < count) expected += price_of(sale->product) * sale->quantity;
  }

  measure_in_parallel(threads, probe_share);

  print("revenue %u\n", revenue);
  return revenue == expected * repeats;
}
