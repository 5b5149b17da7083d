# One library holds both, so that one entry in LD_PRELOAD is enough.
file(GLOB sources CONFIGURE_DEPENDS *.c)
target_sources(cilkmem PRIVATE ${sources})
