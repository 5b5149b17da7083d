/* A bounded queue of records with one producer and one consumer. Pushing takes no lock; the two
 * sides meet once a batch, and each sleeps while it has nothing to do. */
#ifndef CILKMEM_RING_H
#define CILKMEM_RING_H

#include "libcilkmem/analyzer/record.h"
#include "libcilkmem/base/compiler.h"

#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

enum {
  RING_BATCH = 16384, /* large, since each costs the producer a system call */
  RING_CAPACITY = 4 * RING_BATCH,
  RING_HOLD = 2 * RING_BATCH,
  RING_LINE = 128, /* two cache lines, since they are prefetched in pairs */
};

struct ring {
  /* The producer's end is a pointer, since a position would cost each push more instructions. */
  _Alignas(RING_LINE) struct cilkmem_record *_Atomic next;
  struct cilkmem_record *last_of_batch;
  _Atomic uint64_t batch_start;              /* the records pushed before this batch */
  _Alignas(RING_LINE) _Atomic uint64_t tail; /* records released */
  _Alignas(RING_LINE) sem_t filled;
  sem_t drained;
  _Atomic uint64_t held; /* the consumer stays before this position until the run ends */
  uint64_t last_held;
  _Atomic bool abandoned;
  pid_t owner;
  _Alignas(RING_LINE) struct cilkmem_record records[RING_CAPACITY];
};

struct ring_span {
  const struct cilkmem_record *records;
  size_t count;
};

void ring_init(struct ring *ring);

/* Pushes unless that would fill the batch. */
HOT_INLINE bool ring_push_quickly(struct ring *ring, struct cilkmem_record record) {
  struct cilkmem_record *next = atomic_load_explicit(&ring->next, memory_order_relaxed);
  if (UNLIKELY(next == ring->last_of_batch)) return false;
  *next = record;
  atomic_store_explicit(&ring->next, next + 1, memory_order_release);
  return true;
}

/* For a record that ring_push_quickly has refused. Call ring_hand_over before the next push. */
void ring_fill_batch(struct ring *ring, struct cilkmem_record record);

/* Wakes the consumer and sleeps until another batch fits. Returns false if nobody will ever
 * consume. Keeps errno. */
bool ring_hand_over(struct ring *ring);

/* Keeps the next record from the consumer for at least RING_HOLD more, and returns its position. */
uint64_t ring_hold_next(struct ring *ring);

/* Returns a record that the producer may still change, or null if it is too late. */
struct cilkmem_record *ring_held_record(struct ring *ring, uint64_t position);

/* Safe in a signal handler. */
void ring_wake(struct ring *ring);

/* Sleeps until a hand-over or a wake, and returns false if the time ran out first. */
bool ring_wait(struct ring *ring, long milliseconds);

uint64_t ring_pushed(const struct ring *ring);

/* The same, but short of any record that is held. */
uint64_t ring_ready(const struct ring *ring);

/* The oldest unreleased records before position `end`, at most one batch. */
struct ring_span ring_peek(const struct ring *ring, uint64_t end);
void ring_release(struct ring *ring, size_t count);

/* The consumer's last call. */
void ring_abandon(struct ring *ring);

#endif
