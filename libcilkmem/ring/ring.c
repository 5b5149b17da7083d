#include "libcilkmem/ring/ring.h"

#include "libcilkmem/base/waiting.h"

#include <errno.h>
#include <unistd.h>

enum { OWNER_CHECK_MILLISECONDS = 200 };

void ring_init(struct ring *ring) {
  sem_init(&ring->filled, 0, 0);
  sem_init(&ring->drained, 0, 0);
  ring->owner = getpid();
  ring->held = UINT64_MAX;
  ring->next = ring->records;
  ring->last_of_batch = &ring->records[RING_BATCH - 1];
}

void ring_fill_batch(struct ring *ring, struct cilkmem_record record) {
  *ring->last_of_batch = record;
  uint64_t start = ring->batch_start + RING_BATCH;
  struct cilkmem_record *first = &ring->records[start % RING_CAPACITY];
  ring->next = first;
  ring->last_of_batch = first + RING_BATCH - 1;
  ring->batch_start = start;
}

uint64_t ring_hold_next(struct ring *ring) {
  ring->last_held = ring_pushed(ring);
  if (ring->held == UINT64_MAX) ring->held = ring->last_held;
  return ring->last_held;
}

struct cilkmem_record *ring_held_record(struct ring *ring, uint64_t position) {
  return position >= ring->held ? &ring->records[position % RING_CAPACITY] : NULL;
}

static void let_old_records_go(struct ring *ring) {
  uint64_t pushed = ring_pushed(ring);
  if (pushed % RING_HOLD != 0) return;
  uint64_t oldest = pushed - RING_HOLD;
  if (ring->held < oldest) ring->held = ring->last_held < oldest ? UINT64_MAX : oldest;
}

static bool has_room(const struct ring *ring) {
  uint64_t tail = atomic_load_explicit(&ring->tail, memory_order_acquire);
  return ring_pushed(ring) - tail <= RING_CAPACITY - RING_BATCH;
}

bool ring_hand_over(struct ring *ring) {
  int saved_errno = errno;
  let_old_records_go(ring);
  ring_wake(ring);
  while (!atomic_load(&ring->abandoned) && !has_room(ring)) {
    /* A child made by a raw fork system call has a copy of the ring and no consumer. */
    if (!wait_for_post(&ring->drained, OWNER_CHECK_MILLISECONDS) && getpid() != ring->owner)
      atomic_store(&ring->abandoned, true);
  }
  errno = saved_errno;
  return !atomic_load(&ring->abandoned);
}

void ring_wake(struct ring *ring) { sem_post(&ring->filled); }

bool ring_wait(struct ring *ring, long milliseconds) {
  return wait_for_post(&ring->filled, milliseconds);
}

/* If the producer moves on between the two reads, the answer is one that was true a moment ago. */
uint64_t ring_pushed(const struct ring *ring) {
  uint64_t start = ring->batch_start;
  return start + ((uint64_t)(ring->next - ring->records) - start) % RING_CAPACITY;
}

uint64_t ring_ready(const struct ring *ring) {
  uint64_t pushed = ring_pushed(ring);
  uint64_t held = ring->held;
  return pushed < held ? pushed : held;
}

struct ring_span ring_peek(const struct ring *ring, uint64_t end) {
  uint64_t tail = atomic_load_explicit(&ring->tail, memory_order_relaxed);
  uint64_t batch_end = tail - tail % RING_BATCH + RING_BATCH;
  if (end > batch_end) end = batch_end;
  return (struct ring_span){&ring->records[tail % RING_CAPACITY], end > tail ? end - tail : 0};
}

void ring_release(struct ring *ring, size_t count) {
  atomic_fetch_add_explicit(&ring->tail, count, memory_order_release);
  sem_post(&ring->drained);
}

void ring_abandon(struct ring *ring) {
  atomic_store(&ring->abandoned, true);
  sem_post(&ring->drained);
}
