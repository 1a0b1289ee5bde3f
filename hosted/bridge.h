// The functions that the searched Promela model calls. They are all that the engine exports.
//
// `position` is the model's array of that name: the state, then the tracker.
#ifndef INICHECK_HOSTED_BRIDGE_H
#define INICHECK_HOSTED_BRIDGE_H

#define BRIDGE_EXPORT __attribute__((visibility("default")))

// Loads the job. The other arguments are pan's counters, which the status reports.
BRIDGE_EXPORT void inicheck_begin(int *position, int words, const double *states,
                                  const long *depth);

// pan's state vector, its table as in table.h, and where it wants a hash.
BRIDGE_EXPORT void inicheck_use_table(const void *vector, int size, const void *slots,
                                      const int *bits, void (*enlarge)(void), unsigned long *hash);
BRIDGE_EXPORT void inicheck_hash(unsigned char *vector, int size);

BRIDGE_EXPORT int inicheck_offers(const int *position, int choice); // whether there is that one
BRIDGE_EXPORT int inicheck_take(int *position, int choice); // gives whether a round is complete

// Whether the position shows a violation that was not reported yet.
BRIDGE_EXPORT int inicheck_finds(const int *position);
BRIDGE_EXPORT void inicheck_reported(const int *position); // pan has written its trail

#endif
