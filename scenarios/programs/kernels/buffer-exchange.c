/*
 * Producers scan shares of a table of orders and write what each is worth into buffers. Consumers take the full
 * buffers, add them to totals of their own for each customer, and hand them back. Even threads produce and odd ones
 * consume; a lone thread does both.
 */
#include "bounded-queue.h"

#define BUFFER_SALES 128
#define BUFFERS_PER_THREAD 4
#define MOST_CUSTOMERS 4096

static uint64_t threads = 0, size = 2560 * KIB, repeats = 1, seed = 1;

const char kernel_name[] = "buffer-exchange";
const Parameter kernel_parameters[] = {SYNC_PARAMETERS, {0}};

typedef struct {
  _Alignas(LINE_BYTES) uint32_t customer;
  uint16_t price;
  uint8_t quantity;
  char address[56];
} Order;

typedef struct {
  uint64_t customer, amount;
} Sale;

typedef struct {
  _Alignas(LINE_BYTES) uint64_t length;
  Sale sales[BUFFER_SALES];
} Buffer;

typedef struct {
  uint64_t orders, amount, largest;
} Account;

static Order *orders;
static Account *accounts;
static uint64_t order_count, batches, customers, producers, consumers;
static Queue *empty_buffers, *full_buffers;

static void produce(uint64_t batch) {
  Buffer *buffer = take(empty_buffers);
  const Order *first = orders + batch * BUFFER_SALES;
  uint64_t left = order_count - batch * BUFFER_SALES, length = left < BUFFER_SALES ? left : BUFFER_SALES;
  for (uint64_t i = 0; i < length; i++) {
    buffer->sales[i] = (Sale){first[i].customer, (uint64_t)first[i].price * first[i].quantity};
  }
  buffer->length = length;
  put(full_buffers, buffer);
}

static void consume(Account *own) {
  Buffer *buffer = take(full_buffers);
  for (const Sale *sale = buffer->sales, *end = sale + buffer->length; sale < end; sale++) {
    Account *account = &own[sale->customer];
    account->orders++;
    account->amount += sale->amount;
    if (sale->amount > account->largest) account->largest = sale->amount;
  }
  put(empty_buffers, buffer);
}

static void exchange(uint64_t thread) {
  uint64_t place = thread / 2;
  if (thread % 2 == 1) {
    for (uint64_t turn = place; turn < batches * repeats; turn += consumers) consume(accounts + place * customers);
    return;
  }
  uint64_t first = share_start(batches, place, producers), end = share_start(batches, place + 1, producers);
  for (uint64_t repeat = 0; repeat < repeats; repeat++) {
    for (uint64_t batch = first; batch < end; batch++) {
      produce(batch);
      if (threads == 1) consume(accounts);
    }
  }
}

bool kernel_main(void) {
  threads = team_size(threads);
  producers = (threads + 1) / 2;
  consumers = threads > 1 ? threads / 2 : 1;
  order_count = size / sizeof *orders;
  batches = (order_count + BUFFER_SALES - 1) / BUFFER_SALES;
  customers = power_of_two_within(order_count / 8 < MOST_CUSTOMERS ? order_count / 8 : MOST_CUSTOMERS);
  orders = allocate(order_count * sizeof *orders);
  accounts = allocate(consumers * customers * sizeof *accounts);
  uint64_t random = seed, expected = 0;
  for (Order *order = orders, *end = orders + order_count; order < end; order++) {
    uint64_t bits = next_random(&random);
    order->customer = bits & (customers - 1);
    order->price = bits >> 16;
    order->quantity = bits >> 8;
    expected += (uint64_t)order->customer * order->price * order->quantity;
  }
  uint64_t buffers = power_of_two_within(BUFFERS_PER_THREAD * threads);
  empty_buffers = new_pool(buffers, sizeof(Buffer));
  full_buffers = new_queue(buffers);

  measure_in_parallel(threads, exchange);

  uint64_t counted = 0, weighted = 0, sum_of_largest = 0;
  for (uint64_t customer = 0; customer < customers; customer++) {
    uint64_t largest = 0;
    for (uint64_t consumer = 0; consumer < consumers; consumer++) {
      const Account *account = &accounts[consumer * customers + customer];
      counted += account->orders;
      weighted += customer * account->amount;
      if (account->largest > largest) largest = account->largest;
    }
    sum_of_largest += largest;
  }
  print("checksum %u\n", weighted + sum_of_largest);
  return counted == order_count * repeats && weighted == expected * repeats;
}
