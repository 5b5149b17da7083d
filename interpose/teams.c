/* A team as its leader sees it. cilkmem/team.h describes these calls. */
#include "interpose/start.h"
#include "libcilkmem/base/doubts.h"
#include "libcilkmem/base/numbers.h"
#include "libcilkmem/evidence/arenas.h"
#include "libcilkmem/evidence/call_site.h"
#include "libcilkmem/process/lifecycle.h"
#include "libcilkmem/recording/blocks.h"
#include "libcilkmem/recording/members.h"
#include "libcilkmem/recording/recorder.h"

#include <sched.h>

#define ADD(place, amount) __atomic_add_fetch(&(place), amount, __ATOMIC_RELAXED)

/* Of the main thread's outermost team. */
static int64_t live_before_team;

static bool leads_on_curve(void) { return thread_is_analyzed() && !thread_is_in_task(); }

const struct cilkmem_leader *cilkmem_team_begin(const struct cilkmem_member_hooks *hooks) {
  start_thread();
  if (!thread_is_recorded()) return NULL;
  if (ADD(evidence.teams.begun, 1) == 1) {
    member_hooks = *hooks;
    call_sites_expect_threads();
    start_analyzer();
    lifecycle_guard_memory();
  }
  while (!member_hooks.note_site) sched_yield();
  if (!thread_is_recorded()) return NULL;
  if (silent_tasks()) tasks_break_silence(own_recorder);
  record_frees_from_elsewhere();
  if (leads_on_curve()) {
    members_note_serial_peak();
    arenas_note_returned(members_returned_bytes);
    live_before_team = recorder_live_bytes();
  }
  if (own_recorder->by_site) own_recorder->team_site = member_call_site();
  ADD(evidence.teams.open, 1);
  return (const struct cilkmem_leader *)own_recorder;
}

void cilkmem_note_team_size(unsigned threads) {
  raise_atomically(&evidence.teams.most_members, threads);
}

void cilkmem_team_end(void) {
  ADD(evidence.teams.open, -1);
  if (!leads_on_curve()) return;
  /* The next strand is serial code's alone. */
  recorder_send(&main_recorder, CILKMEM_OP_STRAND, 0);
  arenas_note_region(recorder_live_bytes(), recorder_live_bytes() - live_before_team);
}

bool cilkmem_leader_is_main(const struct cilkmem_leader *leader) {
  return leader == (const struct cilkmem_leader *)&main_recorder && !main_recorder.account;
}

void cilkmem_leader_add(bool is_mapping, uint32_t site, int64_t bytes) {
  if (thread_is_recorded() && bytes != 0)
    record_for_team(is_mapping ? CILKMEM_MAPPED : CILKMEM_HEAP, site, bytes);
}

void cilkmem_leader_add_blocks(int64_t peak, int64_t total) {
  if (!thread_is_recorded()) return;
  struct recorder *recorder = own_recorder;
  int64_t live = (int64_t)(recorder->races.allocations - recorder->frees);
  if (thread_is_analyzed() && live + peak > 0)
    RAISE_TO(evidence.live_blocks, (uint64_t)(live + peak));
  recorder->frees -= (uint64_t)total;
}

int64_t cilkmem_teams_hold(int64_t change) {
  return change ? ADD(evidence.teams.held_bytes, change)
                : __atomic_load_n(&evidence.teams.held_bytes, __ATOMIC_RELAXED);
}

void cilkmem_note_arena_use(int64_t earlier, int64_t bytes) {
  arenas_forget_strand((uint64_t)earlier);
  arenas_note_strand((uint64_t)bytes);
}

void cilkmem_note_shrunk_team(void) { evidence.teams.was_shrunk = true; }

void cilkmem_note_true_count(void) {
  if (thread_role != ROLE_PRIVATE) evidence.teams.saw_true_count = true;
}

void cilkmem_note_construct(const char *name) { evidence.teams.unmodelled_construct = name; }
