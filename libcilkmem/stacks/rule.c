/* Runs DWARF call frame instructions, following only the three values that a backtrace needs:
 * the frame address, rbp and the return address. Offsets wrap as unsigned numbers. */
#include "libcilkmem/stacks/rule.h"

#include "libcilkmem/stacks/cursor.h"

enum { RBP = 6, RSP = 7, RETURN_ADDRESS = 16, MAX_REMEMBERED = 8 };
enum { OP_DEREF = 0x06, OP_BREG_RBP = 0x70 + RBP };

enum {
  CFA_NOP = 0x00,
  CFA_SET_LOC = 0x01,
  CFA_ADVANCE_LOC1 = 0x02,
  CFA_ADVANCE_LOC2 = 0x03,
  CFA_ADVANCE_LOC4 = 0x04,
  CFA_OFFSET_EXTENDED = 0x05,
  CFA_RESTORE_EXTENDED = 0x06,
  CFA_UNDEFINED = 0x07,
  CFA_SAME_VALUE = 0x08,
  CFA_REGISTER = 0x09,
  CFA_REMEMBER_STATE = 0x0a,
  CFA_RESTORE_STATE = 0x0b,
  CFA_DEF_CFA = 0x0c,
  CFA_DEF_CFA_REGISTER = 0x0d,
  CFA_DEF_CFA_OFFSET = 0x0e,
  CFA_DEF_CFA_EXPRESSION = 0x0f,
  CFA_EXPRESSION = 0x10,
  CFA_OFFSET_EXTENDED_SF = 0x11,
  CFA_DEF_CFA_SF = 0x12,
  CFA_DEF_CFA_OFFSET_SF = 0x13,
  CFA_GNU_ARGS_SIZE = 0x2e,
  /* These three carry an operand in their low bits. */
  CFA_ADVANCE_LOC = 0x40,
  CFA_OFFSET = 0x80,
  CFA_RESTORE = 0xc0,
  CFA_OPERAND_MASK = 0x3f,
};

/* Where a register of the caller is. */
struct saved {
  enum { UNCHANGED, IN_FRAME, AT_RBP, UNDEFINED, ELSEWHERE } place;
  uint64_t offset;
};

struct row {
  enum { BASE_PLUS_OFFSET, STORED_NEAR_RBP, COMPUTED } form;
  uint64_t base, offset;
  struct saved sp, bp, return_address;
};

/* What the functions of one common information entry (CIE) share. */
struct common {
  uint64_t code_factor, data_factor;
  unsigned address_encoding;
  bool has_augmentation, is_signal_frame;
  struct cursor instructions;
};

struct machine {
  struct common common;
  uintptr_t pc;
  struct row row, initial, remembered[MAX_REMEMBERED];
  unsigned remembered_count;
};

static void save(struct row *row, uint64_t reg, struct saved where) {
  if (reg == RSP) row->sp = where;
  if (reg == RBP) row->bp = where;
  if (reg == RETURN_ADDRESS) row->return_address = where;
}

static void restore(struct machine *m, uint64_t reg) {
  if (reg == RSP) m->row.sp = m->initial.sp;
  if (reg == RBP) m->row.bp = m->initial.bp;
  if (reg == RETURN_ADDRESS) m->row.return_address = m->initial.return_address;
}

/* The only expressions understood are the two that gcc emits when it realigns the stack. */
static void define_frame_expression(struct row *row, struct cursor *in) {
  struct cursor expression = cursor_take(in, cursor_uleb(in));
  row->form = COMPUTED;
  if (cursor_fixed(&expression, 1) != OP_BREG_RBP) return;
  row->offset = cursor_sleb(&expression);
  if (cursor_fixed(&expression, 1) == OP_DEREF && expression.at == expression.end)
    row->form = STORED_NEAR_RBP;
}

static struct saved saved_by_expression(struct cursor *in) {
  struct cursor expression = cursor_take(in, cursor_uleb(in));
  bool at_rbp = cursor_fixed(&expression, 1) == OP_BREG_RBP && cursor_sleb(&expression) == 0 &&
                expression.at == expression.end;
  return (struct saved){at_rbp ? AT_RBP : ELSEWHERE, 0};
}

static void execute_on_register(struct machine *m, unsigned code, uint64_t reg, struct cursor *in) {
  switch (code) {
  case CFA_OFFSET_EXTENDED:
  case CFA_OFFSET_EXTENDED_SF: {
    uint64_t slots = cursor_leb(in, code == CFA_OFFSET_EXTENDED_SF);
    save(&m->row, reg, (struct saved){IN_FRAME, slots * m->common.data_factor});
    break;
  }
  case CFA_RESTORE_EXTENDED:
    restore(m, reg);
    break;
  case CFA_UNDEFINED:
    save(&m->row, reg, (struct saved){UNDEFINED, 0});
    break;
  case CFA_SAME_VALUE:
    save(&m->row, reg, (struct saved){UNCHANGED, 0});
    break;
  case CFA_REGISTER:
    save(&m->row, reg, (struct saved){ELSEWHERE, cursor_uleb(in)});
    break;
  case CFA_EXPRESSION:
    save(&m->row, reg, saved_by_expression(in));
    break;
  case CFA_DEF_CFA:
  case CFA_DEF_CFA_SF:
  case CFA_DEF_CFA_REGISTER:
    m->row.form = BASE_PLUS_OFFSET;
    m->row.base = reg;
    if (code == CFA_DEF_CFA) m->row.offset = cursor_uleb(in);
    if (code == CFA_DEF_CFA_SF) m->row.offset = cursor_sleb(in) * m->common.data_factor;
    break;
  default:
    cursor_fail(in);
  }
}

static void execute(struct machine *m, struct cursor *in) {
  unsigned code = (unsigned)cursor_fixed(in, 1), operand = code & CFA_OPERAND_MASK;
  switch (code == operand ? code : code - operand) {
  case CFA_NOP:
    break;
  case CFA_GNU_ARGS_SIZE:
    cursor_uleb(in);
    break;
  case CFA_SET_LOC:
    m->pc = cursor_address(in, m->common.address_encoding);
    break;
  case CFA_ADVANCE_LOC:
    m->pc += operand * m->common.code_factor;
    break;
  case CFA_ADVANCE_LOC1:
  case CFA_ADVANCE_LOC2:
  case CFA_ADVANCE_LOC4:
    m->pc += cursor_fixed(in, (size_t)1 << (code - CFA_ADVANCE_LOC1)) * m->common.code_factor;
    break;
  case CFA_OFFSET:
    execute_on_register(m, CFA_OFFSET_EXTENDED, operand, in);
    break;
  case CFA_RESTORE:
    restore(m, operand);
    break;
  case CFA_REMEMBER_STATE:
    if (m->remembered_count == MAX_REMEMBERED) cursor_fail(in);
    if (!in->failed) m->remembered[m->remembered_count++] = m->row;
    break;
  case CFA_RESTORE_STATE:
    if (m->remembered_count == 0) cursor_fail(in);
    if (!in->failed) m->row = m->remembered[--m->remembered_count];
    break;
  case CFA_DEF_CFA_OFFSET:
    m->row.offset = cursor_uleb(in);
    break;
  case CFA_DEF_CFA_OFFSET_SF:
    m->row.offset = cursor_sleb(in) * m->common.data_factor;
    break;
  case CFA_DEF_CFA_EXPRESSION:
    define_frame_expression(&m->row, in);
    break;
  default:
    execute_on_register(m, code, cursor_uleb(in), in);
  }
}

static bool run_until(struct machine *m, struct cursor in, uintptr_t pc) {
  while (in.at < in.end && m->pc <= pc) execute(m, &in);
  return !in.failed;
}

static struct cursor open_entry(const uint8_t *entry) {
  uint32_t length;
  memcpy(&length, entry, sizeof length);
  entry += sizeof length;
  bool is_64_bit = length == UINT32_MAX;
  return (struct cursor){entry, is_64_bit ? entry : entry + length, is_64_bit};
}

static bool read_common(const uint8_t *entry, struct common *common) {
  struct cursor in = open_entry(entry);
  if (cursor_fixed(&in, 4) != 0 || cursor_fixed(&in, 1) > 3) return false;
  const char *letter = (const char *)in.at;
  while (cursor_fixed(&in, 1)) continue;
  common->code_factor = cursor_uleb(&in);
  common->data_factor = cursor_sleb(&in);
  if (cursor_uleb(&in) != RETURN_ADDRESS) return false;
  common->has_augmentation = *letter == 'z';
  if (*letter && !common->has_augmentation) return false;
  struct cursor data = cursor_take(&in, common->has_augmentation ? cursor_uleb(&in) : 0);
  for (; *letter; letter++) {
    if (!strchr("zRPLS", *letter)) return false;
    if (*letter == 'R') common->address_encoding = (unsigned)cursor_fixed(&data, 1);
    if (*letter == 'P') cursor_number(&data, (unsigned)cursor_fixed(&data, 1));
    if (*letter == 'L') cursor_fixed(&data, 1);
    if (*letter == 'S') common->is_signal_frame = true;
  }
  common->instructions = in;
  return !data.failed;
}

static const struct stacks_rule last = {.kind = STACKS_RULE_LAST};
static const struct stacks_rule foreign = {.kind = STACKS_RULE_FOREIGN};

static struct stacks_rule distill(const struct row *row) {
  if (row->return_address.place == UNDEFINED) return last;
  int64_t offset = (int64_t)row->offset, saved_bp = (int64_t)row->bp.offset;
  if (row->return_address.place != IN_FRAME || (int64_t)row->return_address.offset != -8 ||
      row->sp.place != UNCHANGED || offset != (int32_t)offset || saved_bp != (int16_t)saved_bp)
    return foreign;
  if (row->form == STORED_NEAR_RBP && row->bp.place == AT_RBP)
    return (struct stacks_rule){(int32_t)offset, 0, STACKS_RULE_REALIGNED};
  bool bp_is_simple = row->bp.place == UNCHANGED || (row->bp.place == IN_FRAME && saved_bp);
  if (row->form != BASE_PLUS_OFFSET || !bp_is_simple || (row->base != RSP && row->base != RBP))
    return foreign;
  return (struct stacks_rule){(int32_t)offset, (int16_t)saved_bp,
                              row->base == RSP ? STACKS_RULE_SP : STACKS_RULE_BP};
}

static struct stacks_rule rule_in_entry(const uint8_t *entry, uintptr_t pc, uintptr_t *function) {
  static struct machine m; /* the stack may be a small one */
  memset(&m, 0, sizeof m);
  struct cursor in = open_entry(entry);
  const uint8_t *common = in.at;
  common -= cursor_fixed(&in, 4);
  if (in.failed || !read_common(common, &m.common)) return foreign;
  m.pc = cursor_address(&in, m.common.address_encoding);
  uint64_t size = cursor_number(&in, m.common.address_encoding);
  if (m.common.has_augmentation) cursor_take(&in, cursor_uleb(&in));
  if (in.failed) return foreign;
  if (pc - m.pc >= size) return last;
  *function = m.pc;
  if (m.common.is_signal_frame) return (struct stacks_rule){.kind = STACKS_RULE_SIGNAL};
  if (!run_until(&m, m.common.instructions, pc)) return foreign;
  m.initial = m.row;
  return run_until(&m, in, pc) ? distill(&m.row) : foreign;
}

/* .eh_frame_hdr as every linker writes it. Offsets count from its start. */
struct unwind_index {
  uint8_t version, section_encoding, count_encoding, table_encoding;
  int32_t section;
  uint32_t count;
  struct {
    int32_t function, entry;
  } table[];
};

struct stacks_rule stacks_rule_at(const uint8_t *unwind_index, uintptr_t pc, uintptr_t *function) {
  const struct unwind_index *index = (const struct unwind_index *)unwind_index;
  if (!index) return last;
  if (index->version != 1 || (index->section_encoding & EH_FORMAT_MASK) != EH_SDATA4 ||
      index->count_encoding != EH_UDATA4 || index->table_encoding != (EH_DATA_RELATIVE | EH_SDATA4))
    return foreign;
  intptr_t wanted = (intptr_t)(pc - (uintptr_t)index);
  uint32_t low = 0, high = index->count;
  while (low < high) {
    uint32_t middle = low + (high - low) / 2;
    if (index->table[middle].function <= wanted)
      low = middle + 1;
    else
      high = middle;
  }
  return low ? rule_in_entry(unwind_index + index->table[low - 1].entry, pc, function) : last;
}
