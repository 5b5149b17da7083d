/* A fast producer and a slow consumer on the runtime's ring. Prints what crossed. */
#include "libcilkmem/ring/ring.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

enum { COUNT = 5 * RING_CAPACITY + 123 };

static struct ring ring;
static uint64_t received, out_of_order, most_waiting;

static void *consume(void *unused) {
  while (ring_pushed(&ring) < RING_CAPACITY) usleep(1000);
  while (received < COUNT) {
    ring_wait(&ring, 10);
    uint64_t end = ring_pushed(&ring);
    if (end - received > most_waiting) most_waiting = end - received;
    for (struct ring_span span; (span = ring_peek(&ring, end)).count > 0;) {
      usleep(3000);
      for (size_t i = 0; i < span.count; i++, received++)
        out_of_order += span.records[i].total != (int64_t)received || span.records[i].peak != -(int64_t)received;
      ring_release(&ring, span.count);
    }
  }
  return unused;
}

int main(void) {
  ring_init(&ring);
  pthread_t consumer;
  pthread_create(&consumer, NULL, consume, NULL);
  for (int64_t i = 0; i < COUNT; i++) {
    struct cilkmem_record record = {.total = i, .peak = -i};
    if (ring_push_quickly(&ring, record)) continue;
    ring_fill_batch(&ring, record);
    if (!ring_hand_over(&ring)) abort();
  }
  ring_wake(&ring);
  pthread_join(consumer, NULL);
  printf("lost %ld, damaged %lu, over capacity %ld\n", COUNT - received, out_of_order, most_waiting - RING_CAPACITY);
}
