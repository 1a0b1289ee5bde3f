// What this machine, or the container that inicheck runs in, has to offer.
#ifndef INICHECK_BASE_RESOURCES_H
#define INICHECK_BASE_RESOURCES_H

#include <stdint.h>

// `root` is the folder that has proc/ and sys/; "" for the machine's own.
uint64_t resources_memory(const char *root); // bytes
int resources_cores(const char *root);

#endif
