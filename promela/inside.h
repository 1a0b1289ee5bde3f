#ifndef INICHECK_PROMELA_INSIDE_H
#define INICHECK_PROMELA_INSIDE_H

#include "promela/print/print.h"
#include "promela/promela.h"

struct PromelaInside {
    Arena arena;
    PromelaQuestion question;
    Code code;
    Listing listing, spread; // the second once it is asked for
};

#endif
