#include "libcilkmem/recording/members.h"

#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/evidence/arenas.h"
#include "libcilkmem/evidence/call_site.h"
#include "libcilkmem/recording/threads.h"

_Static_assert(sizeof(struct member) <= sizeof(struct cilkmem_member),
               "cilkmem/team.h must give a member more room");

enum { MARK_SHIFT = 28 };

struct cilkmem_member_hooks member_hooks;

static int64_t freed_with_mark[CILKMEM_MARKS];
uint64_t members_returned_bytes;

static struct member *inside(struct cilkmem_member *member) { return (struct member *)member; }

static unsigned mark_of(uint64_t origin) {
  return (unsigned)(origin >> MARK_SHIFT) % CILKMEM_MARKS;
}

void members_note_free(struct charge charge) {
  freed_with_mark[mark_of(charge.origin)] += (int64_t)charge.bytes;
  if (!(charge.origin & ORIGIN_OWN_PAGES)) members_returned_bytes += charge.bytes;
}

int64_t cilkmem_freed_with_mark(unsigned mark) { return freed_with_mark[mark]; }

void members_note_serial_peak(void) {
  const struct recorder *main = &main_recorder;
  if (evidence.teams.open == 0)
    RAISE_TO(evidence.teams.serial_peak_bytes, main->kept + main->handed_up + main->strand.peak);
}

uint32_t member_call_site(void) {
  return call_site_within(own_recorder->member ? own_recorder->member->region_site : 0);
}

uint64_t member_region(void) {
  const struct member *member = own_recorder ? own_recorder->member : NULL;
  return member && !member->account_origin ? MEMBER_SERIAL_NUMBER + (uint64_t)evidence.teams.begun
                                           : 0;
}

void cilkmem_member_enter(struct cilkmem_member *room, const struct cilkmem_leader *leader,
                          unsigned mark) {
  static struct race_range no_ranges[RACE_RANGE_LIMIT + 1];
  const struct recorder *leading = (const struct recorder *)leader;
  struct member *member = inside(room);
  struct recorder *recorder = &member->recorder;
  if (thread_role == ROLE_NEW) threads_adopt();
  if (!recorder->member) {
    member->account_origin = leading->member    ? leading->member->account_origin
                             : leading->account ? account_origin(leading->account)
                                                : 0;
    member->calls_from = SIZE_MAX;
    member->region_site = own_recorder == leading
                              ? (leading->member ? leading->member->region_site : 0)
                              : leading->team_site;
    member->allocations_before = MEMBER_SERIAL_NUMBER | (uint64_t)mark << MARK_SHIFT;
    bool by_site = main_recorder.by_site && !member->account_origin;
    *recorder = (struct recorder){
        .notable_size = ARENA_BLOCK_LIMIT,
        .notable_origin = by_site || member->account_origin ? 0 : UINT64_C(1) << SERIAL_NUMBER_BITS,
        .notable_kept = INT64_MAX,
        .races = {.allocations = member->allocations_before,
                  .newest = no_ranges,
                  .ranges = no_ranges},
        .member = member,
        .by_site = by_site};
    if (own_recorder && own_recorder->account)
      account_pool(own_recorder->account)->joined_teams = true;
  }
  member->outer = own_recorder;
  own_recorder = recorder;
}

void cilkmem_member_leave(struct cilkmem_member *room) {
  /* A forked child has taken the recorder for its own. */
  if (inside(room)->recorder.member) own_recorder = inside(room)->outer;
}

bool cilkmem_member_has_news(const struct cilkmem_member *room) {
  const struct member *member = (const struct member *)room;
  const struct recorder *recorder = &member->recorder;
  return recorder->races.allocations != member->allocations_before || recorder->frees ||
         recorder->strand.total || recorder->strand.peak || member->mapped.total ||
         member->mapped.peak;
}

struct cilkmem_usage cilkmem_member_take(struct cilkmem_member *room) {
  struct member *member = inside(room);
  struct recorder *recorder = &member->recorder;
  struct cilkmem_usage usage = {
      .heap = {recorder->strand.total, recorder->strand.peak},
      .mapped = {member->mapped.total, member->mapped.peak},
      .unpooled_bytes = recorder->freed_own_pages,
      .allocations = (int64_t)(recorder->races.allocations - member->allocations_before),
      .frees = (int64_t)recorder->frees,
      .peak_blocks = member->peak_blocks};
  recorder->strand = member->mapped = (struct strand){0, 0};
  recorder->freed_own_pages = member->peak_blocks = 0;
  recorder->frees = 0;
  member->allocations_before = recorder->races.allocations;
  return usage;
}

int64_t cilkmem_member_bytes(const struct cilkmem_member *room) {
  const struct member *member = (const struct member *)room;
  return member->recorder.strand.total + member->mapped.total;
}

uint64_t cilkmem_member_calls(const struct cilkmem_member *room) {
  const struct recorder *recorder = &((const struct member *)room)->recorder;
  return __atomic_load_n(&recorder->races.allocations, __ATOMIC_RELAXED) +
         __atomic_load_n(&recorder->frees, __ATOMIC_RELAXED);
}

void cilkmem_member_call_from(struct cilkmem_member *room, size_t bytes) {
  inside(room)->calls_from = bytes;
  inside(room)->recorder.notable_size = SMALLER(bytes, ARENA_BLOCK_LIMIT);
}

static void take_sample(struct member *member, uint64_t bytes) {
  struct recorder *recorder = &member->recorder;
  bool is_first = recorder->next_sample == 0;
  recorder->next_sample = recorder->races.allocations + SAMPLE_GAP;
  if (!recorder->by_site && !member->account_origin) recorder->next_look = recorder->next_sample;
  if (is_first) return;
  arenas_sample_size(bytes);
  RAISE_TO(member->peak_blocks,
           (int64_t)(recorder->races.allocations - member->allocations_before - recorder->frees));
  member_hooks.before_allocation(0, 0);
}

uint64_t member_add(struct member *member, enum cilkmem_holding holding, uint64_t bytes) {
  struct recorder *recorder = &member->recorder;
  if (holding == CILKMEM_MAPPED)
    strand_add(&member->mapped, (int64_t)bytes);
  else if (recorder->races.allocations >= recorder->next_sample)
    take_sample(member, bytes);
  if (member->account_origin) return member->account_origin;
  uint32_t site = recorder->by_site ? call_site_within(member->region_site) : 0;
  if (recorder->by_site) member_hooks.note_site(holding == CILKMEM_MAPPED, site, (int64_t)bytes);
  return (uint64_t)site << SERIAL_NUMBER_BITS | serial_number_of(recorder->races.allocations);
}

bool member_release(struct member *member, enum cilkmem_holding holding, struct charge charge) {
  struct recorder *recorder = &member->recorder;
  uint64_t origin = charge.origin & ~ORIGIN_OWN_PAGES;
  if (member->account_origin ? origin != member->account_origin : (origin & ORIGIN_ON_ACCOUNT) != 0)
    return false;
  if (holding == CILKMEM_HEAP &&
      !(charge.origin & (MEMBER_SERIAL_NUMBER | ORIGIN_OWN_PAGES | ORIGIN_ON_ACCOUNT)) &&
      serial_number_of(origin) % SAMPLE_GAP == 0)
    arenas_sample_old_block(charge.bytes, SAMPLE_GAP);
  int64_t bytes = (int64_t)charge.bytes;
  (holding == CILKMEM_MAPPED ? &member->mapped : &recorder->strand)->total -= bytes;
  if (holding == CILKMEM_HEAP && charge.origin & ORIGIN_OWN_PAGES)
    recorder->freed_own_pages += bytes;
  if (recorder->by_site) member_hooks.note_site(holding == CILKMEM_MAPPED, site_of(origin), -bytes);
  return true;
}
