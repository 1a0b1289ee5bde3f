// Shortens the stem and the cycle of a trail that a depth-first search found.
#ifndef INICHECK_TRACE_LASSO_H
#define INICHECK_TRACE_LASSO_H

#include "hosted/product.h"
#include "spin/trail.h"

// False if the trail does not fit the product. `end` is where it leads from `first`.
bool lasso_follow(Product *product, const Position *first, const Trail *trail, size_t count,
                  Position *end);

// The trail fits the product, and has a cycle. It stays as it is if nothing shorter is near.
void lasso_shorten(Product *product, const Position *first, Trail *trail, Arena *arena);

#endif
