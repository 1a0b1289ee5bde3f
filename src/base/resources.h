// What this machine, or the container that inicheck runs in, has to offer.
#ifndef INICHECK_BASE_RESOURCES_H
#define INICHECK_BASE_RESOURCES_H

#include <stdint.h>

uint64_t resources_memory(void); // bytes
int resources_cores(void);

#endif
