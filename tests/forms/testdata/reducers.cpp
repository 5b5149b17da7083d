#include "reducers.c"
