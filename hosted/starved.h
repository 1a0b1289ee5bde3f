// Finds, for the cycles of a chart, someone whom they starve.
#ifndef INICHECK_HOSTED_STARVED_H
#define INICHECK_HOSTED_STARVED_H

#include "hosted/chart.h"

// The guide tracks just those, and everyone where a cycle may be fair. The caller frees it.
Guide starved_make_guide(const Chart *chart, const Job *job);

#endif
