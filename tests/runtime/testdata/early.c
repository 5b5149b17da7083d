/* A library whose constructor and destructor run outside those of the program and of cilkmem. */
#include "scenario.h"

__attribute__((constructor)) static void before_main(void) {
  flood();
  keep(malloc(100000));
}

__attribute__((destructor)) static void after_main(void) { keep(malloc(20000000)); }
