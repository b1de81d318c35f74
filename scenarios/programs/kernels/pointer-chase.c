/* Totals the orders on a circular linked list. Each fills one line, and they are linked in random order. */
#include "memory-kernel.h"

#define ITEMS 7

static uint64_t size = 32 * MIB, repeats = 1, seed = 1;

const char kernel_name[] = "pointer-chase";
const Parameter kernel_parameters[] = {SIZE_REPEATS_AND_SEED, {0}};

typedef struct {
  _Alignas(8) uint32_t quantity;
  uint32_t price;
} Item;

typedef struct Order {
  struct Order *next;
  Item items[ITEMS];
} Order;

static Order *orders;
static uint64_t total;

static void walk(uint64_t thread) {
  (void)thread;
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    const Order *order = orders;
    do {
      for (int i = 0; i < ITEMS; i++) total += (uint64_t)order->items[i].quantity * order->items[i].price;
      order = order->next;
    } while (order != orders);
  }
}

bool kernel_main(void) {
  uint64_t count = size / sizeof(Order), random = seed, expected = 0;
  orders = allocate(count * sizeof *orders);
  /* Putting each order after a random earlier one makes every cycle equally likely. */
  orders[0].next = orders;
  for (uint64_t i = 0; i < count; i++) {
    Order *order = &orders[i], *before = &orders[random_below(&random, i)];
    order->next = before->next;
    before->next = order;
    Item item = {.quantity = 3, .price = random >> 48};
#pragma GCC unroll 8
    for (int k = 0; k < ITEMS; k++) order->items[k] = item;
    expected += item.price;
  }

  measure_in_parallel(1, walk);

  print("total %u\n", total);
  return total == expected * 3 * ITEMS * repeats;
}
