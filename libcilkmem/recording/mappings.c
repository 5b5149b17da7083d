#include "libcilkmem/recording/mappings.h"

#include "libcilkmem/base/lock.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/base/pages.h"
#include "libcilkmem/evidence/mapping_lines.h"
#include "libcilkmem/recording/blocks.h"
#include "libcilkmem/recording/members.h"
#include "libcilkmem/recording/regions.h"

#include <cilkmem/shim.h>

struct mapping {
  struct address_range range;
  enum mapping_state state;
  /* The rest is for a counted one. */
  bool is_settled; /* it is too late to take it for a pool */
  uint64_t origin, position;
  struct cilkmem_mapping_line *line;
  size_t discarded_bytes;
};

/* Sorted by address, around a gap. The gap stays where the last change was, and the next is
 * usually beside it. */
static struct mapping *table;
static size_t capacity, before_gap, after_gap;

static struct lock lock;
static THREAD_LOCAL bool holds_lock;

bool mappings_lock(void) {
  if (holds_lock) return false;
  holds_lock = true;
  if (lock_acquire(&lock)) {
    table = NULL;
    capacity = before_gap = after_gap = 0;
  }
  return true;
}

void mappings_unlock(void) {
  lock_release(&lock);
  holds_lock = false;
}

static size_t size_of(struct address_range range) { return range.end - range.begin; }

static struct mapping *at(size_t index) {
  return &table[index < before_gap ? index : index + capacity - before_gap - after_gap];
}

/* The index of the first mapping that ends above the address. */
static size_t first_above(uintptr_t address) {
  size_t low = 0;
  size_t high = before_gap + after_gap;
  while (low < high) {
    size_t middle = (low + high) / 2;
    if (at(middle)->range.end <= address)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

/* Returns null beyond the last mapping that begins before `end`. */
static struct mapping *before(size_t index, uintptr_t end) {
  return index < before_gap + after_gap && at(index)->range.begin < end ? at(index) : NULL;
}

static void move_gap(size_t index) {
  while (before_gap > index) table[capacity - ++after_gap] = table[--before_gap];
  while (before_gap < index) table[before_gap++] = table[capacity - after_gap--];
}

static bool insert(size_t index, struct mapping mapping) {
  if (before_gap + after_gap == capacity) {
    move_gap(capacity);
    struct mapping *grown = pages_grow(table, &capacity, sizeof *table);
    if (!grown) {
      cilkmem_fail("there is no memory left for the table of mappings");
      return false;
    }
    table = grown;
  }
  move_gap(index);
  table[before_gap++] = mapping;
  return true;
}

static void split_at(uintptr_t address) {
  size_t index = first_above(address);
  if (!before(index, address)) return;
  struct mapping lower = *at(index);
  lower.range.end = address;
  if (insert(index, lower)) at(index + 1)->range.begin = address;
}

/* Makes the range consist of whole mappings, and returns the index of the first. */
static size_t isolate(struct address_range range) {
  split_at(range.begin);
  split_at(range.end);
  return first_above(range.begin);
}

static bool is_on_curve(const struct mapping *mapping) {
  return !(mapping->origin & ORIGIN_ON_ACCOUNT);
}

static void count(struct mapping *mapping, uintptr_t caller) {
  size_t bytes = size_of(mapping->range);
  mapping->state = MAPPING_COUNTED;
  mapping->origin = record_mapping(bytes, &mapping->position).origin;
  mapping->is_settled = false;
  mapping->discarded_bytes = 0;
  if (!is_on_curve(mapping)) return;
  mapping->line = mapping_line_for(caller, bytes);
  mapping_line_add(mapping->line, bytes, member_region() ? member_region() : region_number());
}

static void note_file(struct mapping *mapping, uintptr_t caller) {
  /* An empty block gives it a place among the tasks. */
  struct charge place = thread_is_analyzed() ? record_allocation(0) : (struct charge){0, 0};
  mapping->origin = place.origin;
  mapping->line = mapping_line_for(caller, size_of(mapping->range));
  mapping->line->is_file = true;
  mapping_line_add(mapping->line, size_of(mapping->range), region_number());
}

static bool takes_memory(const struct mapping *mapping) {
  return mapping->state == MAPPING_COUNTED || mapping->state == MAPPING_FILE;
}

static enum unmapping kind_of_unmapping(const struct mapping *mapping) {
  uint64_t serial_number = serial_number_of(mapping->origin);
  if (member_region() && member_region() == mapping->line->region) return UNMAPPED_BY_MAKER;
  if (!thread_is_analyzed() || !region_number() || serial_number <= region_allocations_before())
    return UNMAPPED_SERIALLY;
  const struct frame *task = main_recorder.innermost;
  while (frame_is_scope(task)) task--;
  return serial_number <= task->allocations_before ? UNMAPPED_BY_CHILD : UNMAPPED_BY_MAKER;
}

static void stop_counting(struct mapping *mapping) {
  if (!takes_memory(mapping)) return;
  size_t bytes = size_of(mapping->range);
  if (mapping->state == MAPPING_COUNTED) record_unmapping((struct charge){bytes, mapping->origin});
  if (is_on_curve(mapping)) mapping_line_remove(mapping->line, bytes, kind_of_unmapping(mapping));
  mapping->state = MAPPING_RESERVED;
}

enum mapping_state mappings_state_at(uintptr_t address) {
  const struct mapping *mapping = before(first_above(address), address + 1);
  return mapping ? mapping->state : MAPPING_NONE;
}

void mappings_remove(struct address_range range) {
  size_t index = isolate(range);
  for (struct mapping *mapping; (mapping = before(index, range.end));) {
    stop_counting(mapping);
    move_gap(index);
    after_gap--;
  }
}

void mappings_add(struct address_range range, enum mapping_state state, uintptr_t caller) {
  if (range.begin >= range.end) return;
  mappings_remove(range);
  size_t index = first_above(range.begin);
  if (state == MAPPING_NONE || !insert(index, (struct mapping){.range = range, .state = state}))
    return;
  if (state == MAPPING_COUNTED) count(at(index), caller);
  if (state == MAPPING_FILE) note_file(at(index), caller);
}

void mappings_open(struct address_range range, uintptr_t caller) {
  struct mapping *mapping = NULL;
  for (size_t index = isolate(range); (mapping = before(index, range.end)); index++)
    if (mapping->state == MAPPING_RESERVED) count(mapping, caller);
}

void mappings_close(struct address_range range) {
  struct mapping *mapping = NULL;
  for (size_t index = isolate(range); (mapping = before(index, range.end)); index++)
    stop_counting(mapping);
}

void mappings_measure(struct address_range range, bool is_discarding) {
  struct mapping *mapping = NULL;
  for (size_t index = first_above(range.begin); (mapping = before(index, range.end)); index++) {
    if (!takes_memory(mapping)) continue;
    int64_t *share = is_on_curve(mapping) ? &mapping->line->touched_share
                                          : &accounts_pool_of(mapping->origin)->touched_share;
    if (*share == CILKMEM_WHOLE) continue;
    struct address_range part = {LARGER(range.begin, mapping->range.begin),
                                 SMALLER(range.end, mapping->range.end)};
    size_t touched = pages_resident_bytes(part.begin, part.end) + mapping->discarded_bytes;
    if (is_discarding) mapping->discarded_bytes = touched;
    /* A part that is unmapped by itself is as good as a mapping of its own. */
    double of_whole = (double)touched / (double)size_of(is_discarding ? mapping->range : part);
    raise_atomically(share,
                     of_whole >= 1 ? CILKMEM_WHOLE : (int64_t)(of_whole * CILKMEM_WHOLE) + 1);
  }
}

void mappings_note_pool_block(uintptr_t address) {
  struct mapping *mapping = before(first_above(address), address + 1);
  if (!mapping || mapping->state != MAPPING_COUNTED || mapping->is_settled) return;
  mapping->is_settled = true;
  size_t bytes = size_of(mapping->range);
  if (!record_mapping_as_if_never((struct charge){bytes, mapping->origin}, mapping->position))
    return;
  mapping_line_remove(mapping->line, bytes, UNMAPPED_AS_IF_NEVER);
  mapping->state = MAPPING_POOL;
}
