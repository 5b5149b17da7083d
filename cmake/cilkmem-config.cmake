# find_package(cilkmem) gives cilkmem_instrument() for Cilk code, and the target cilkmem::cilkmem
# for code that calls cilkmem.h itself.
include("${CMAKE_CURRENT_LIST_DIR}/cilkmem-targets.cmake")
include("${CMAKE_CURRENT_LIST_DIR}/cilkmem-instrument.cmake")
get_filename_component(cilkmem_PREFIX "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set_property(GLOBAL PROPERTY CILKMEM_PREFIX "${cilkmem_PREFIX}")
