#include "scenario.h"

#include <cstdint>
#include <new>

static const std::align_val_t page{4096};

static void nothing() {}

static void *aligned(void *block) {
  CHECK(reinterpret_cast<std::uintptr_t>(keep(block)) % 4096 == 0);
  return block;
}

// Twelve blocks of 100 bytes at once, and then one of 1000, which is less only if all were freed.
static void every_form() {
  void *plain[] = {operator new(100), operator new(100), operator new(100, std::nothrow),
                   operator new[](100), operator new[](100), operator new[](100, std::nothrow)};
  void *paged[] = {aligned(operator new(100, page)),   aligned(operator new(100, page)),
                   aligned(operator new(100, page, std::nothrow)),
                   aligned(operator new[](100, page)), aligned(operator new[](100, page)),
                   aligned(operator new[](100, page, std::nothrow))};
  keep(plain);
  operator delete(plain[0]);
  operator delete(plain[1], 100);
  operator delete(plain[2], std::nothrow);
  operator delete[](plain[3]);
  operator delete[](plain[4], 100);
  operator delete[](plain[5], std::nothrow);
  operator delete(paged[0], page);
  operator delete(paged[1], 100, page);
  operator delete(paged[2], page, std::nothrow);
  operator delete[](paged[3], page);
  operator delete[](paged[4], 100, page);
  operator delete[](paged[5], page, std::nothrow);
  touch(1199);
}

static void give_up_on_third_call() {
  static int calls;
  say("handler");
  if (++calls % 3 == 0) std::set_new_handler(nullptr);
}

static void failures() {
  volatile std::size_t huge = std::size_t{1} << 60;
  for (int form = 0; form < 8; form++) {
    std::set_new_handler(give_up_on_third_call);
    try {
      void *block = form == 0   ? operator new(huge)
                    : form == 1 ? operator new[](huge)
                    : form == 2 ? operator new(huge, page)
                    : form == 3 ? operator new[](huge, page)
                    : form == 4 ? operator new(huge, std::nothrow)
                    : form == 5 ? operator new[](huge, std::nothrow)
                    : form == 6 ? operator new(huge, page, std::nothrow)
                                : operator new[](huge, page, std::nothrow);
      say("form %d gives %p", form, keep(block));
    } catch (const std::bad_alloc &) {
      say("form %d throws", form);
    }
  }
}

#ifdef REPLACES_NEW
void *operator new(std::size_t bytes) { return static_cast<char *>(malloc(bytes + 16)) + 16; }
void operator delete(void *block) noexcept { free(static_cast<char *>(block) - 16); }
#endif

SCENARIOS(S(nothing), S(every_form), S(failures))
