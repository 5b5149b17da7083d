/* All that is recorded for one thread, and the way from there into the ring. */
#ifndef CILKMEM_RECORDER_H
#define CILKMEM_RECORDER_H

#include "libcilkmem/base/role.h"
#include "libcilkmem/evidence/accounts.h"
#include "libcilkmem/recording/races.h"
#include "libcilkmem/ring/consumer.h"

/* The bytes since the last record. */
struct strand {
  int64_t total;
  int64_t peak;
};

/* An open task or scope that the analyzer has been told of. */
struct frame {
  uint64_t allocations_before; /* of a task */
  union {
    int64_t parent_kept;             /* of a task */
    struct race_range *outer_ranges; /* of a scope: the newest range before its own */
  };
  uint32_t level; /* of a scope, which is its index; or one of the two below */
  uint32_t watch; /* 0, or watch_now() if the task was announced before it touched the heap */
};

enum { LEVEL_OF_TASK = 0, LEVEL_OF_RUN = INT32_MAX };

HOT_INLINE bool frame_is_task(const struct frame *frame) { return frame->level == LEVEL_OF_TASK; }

HOT_INLINE bool frame_is_scope(const struct frame *frame) {
  return !frame_is_task(frame) && frame->level != LEVEL_OF_RUN;
}

/* One allocation in so many is sampled. A prime, so that no rhythm of the program hides from it. */
enum { SAMPLE_GAP = 251 };

/* The serial numbers of a team's members have this bit, and below it their mark. */
#define MEMBER_SERIAL_NUMBER (UINT64_C(1) << (SERIAL_NUMBER_BITS - 1))

/* Only its own thread changes a recorder, next_look aside.
 *
 * Each fast path has one threshold, past which it takes a slow one. That is how every unusual
 * duty is met at no cost to the usual case. */
struct recorder {
  struct strand strand;
  _Atomic uint64_t next_look; /* the serial number of an allocation */
  size_t notable_size;        /* of an allocation, before it is made */
  uint64_t notable_origin;    /* of a block that is freed */
  int64_t notable_drop;       /* of a strand, from its peak to its end */
  int64_t notable_kept;       /* of a task */

  uint64_t frees;
  int64_t kept;            /* by the strands of the innermost task, or of the serial code */
  int64_t handed_up;       /* what ended tasks have kept */
  int64_t sent_bytes_mask; /* 0 once each block has a record of its own */
  struct races races;

  struct frame *frames, *innermost; /* frames[0] is the whole run */
  size_t capacity;
  uintptr_t quick_frames_end; /* 0 outside a region, whose start is never quick */

  struct account *account; /* if set, the bytes go there and not to the ring */
  struct member *member;   /* if set, they wait to be taken: see members.h */
  uint32_t team_site;      /* where it started the team that it leads */
  bool by_site;            /* send each allocation with its site, in place of the sums */
  bool is_in_region;       /* from the first task's start to the outermost sync */
  uint64_t next_sample;    /* the serial number of an allocation */
  int64_t freed_own_pages; /* in this strand */
  uintptr_t named_spawn;
};

/* Null on a thread that is not recorded. */
extern INTERNAL THREAD_LOCAL struct recorder *own_recorder;

/* The one that feeds the analyzer. */
extern INTERNAL struct recorder main_recorder;

/* How many frames are open. */
HOT_INLINE uint32_t recorder_depth(const struct recorder *recorder) {
  return (uint32_t)(recorder->innermost - recorder->frames);
}

/* Whether the calling thread's tasks are followed. */
HOT_INLINE bool thread_is_recorded(void) {
  return thread_role == ROLE_COUNTED || (thread_role == ROLE_IGNORING && own_recorder);
}

/* Whether they are on the curve too. */
HOT_INLINE bool thread_is_analyzed(void) {
  return thread_is_recorded() && own_recorder == &main_recorder && !main_recorder.account;
}

/* Whether other tasks can be running beside the calling thread's. */
bool thread_is_in_task(void);

/* All that the analyzed thread has on the curve. */
int64_t recorder_live_bytes(void);

/* Gives main_recorder to the calling thread. Tasks can run before any constructor does, so a full
 * batch calls `start_analyzer`, which returns false if it is too early for that. */
void recorder_adopt_main_thread(bool (*start_analyzer)(void));

/* From now on, sends each allocation with its site. Earlier bytes go to site 0. */
void recorder_use_sites(struct recorder *recorder);

/* From now on, sends nothing. */
void recorder_use_account(struct recorder *recorder, struct account *account);

void recorder_fill_batch(struct cilkmem_record record);
void recorder_send_slowly(struct recorder *recorder, enum cilkmem_op step, uint32_t argument,
                          struct strand strand);

/* For main_recorder. Any other finds every strand notable, and so never gets here. */
HOT_INLINE void recorder_push(struct cilkmem_record record) {
  if (!ring_push_quickly(&record_ring, record)) recorder_fill_batch(record);
}

HOT_INLINE bool strand_is_notable(const struct recorder *recorder, struct strand strand) {
  return strand.peak - strand.total >= recorder->notable_drop;
}

HOT_INLINE struct cilkmem_record record_of(const struct recorder *recorder, enum cilkmem_op step,
                                           uint32_t argument, struct strand strand) {
  return (struct cilkmem_record){step, argument, strand.total & recorder->sent_bytes_mask,
                                 strand.peak & recorder->sent_bytes_mask};
}

/* Sends the bytes summed so far, followed by a step. */
HOT_INLINE void recorder_send(struct recorder *recorder, enum cilkmem_op step, uint32_t argument) {
  struct strand strand = recorder->strand;
  recorder->strand.total = recorder->strand.peak = 0;
  recorder->kept += strand.total;
  if (UNLIKELY(strand_is_notable(recorder, strand)))
    recorder_send_slowly(recorder, step, argument, strand);
  else
    recorder_push(record_of(recorder, step, argument, strand));
}

/* Sends the strand and a step if that needs no call, so that a hook has no registers to save.
 * Otherwise it returns false. It is for the caller to end the strand. */
HOT_INLINE bool recorder_send_quickly(const struct recorder *recorder, enum cilkmem_op step,
                                      uint32_t argument) {
  struct strand strand = recorder->strand;
  return LIKELY(!strand_is_notable(recorder, strand)) &&
         ring_push_quickly(&record_ring, record_of(recorder, step, argument, strand));
}

HOT_INLINE void strand_add(struct strand *strand, int64_t bytes) {
  strand->total += bytes;
  strand->peak = strand->total > strand->peak ? strand->total : strand->peak;
}

#endif
