#include <stdlib.h>

void *plugin_allocate(size_t bytes) { return malloc(bytes); }
void plugin_free(void *block) { free(block); }
