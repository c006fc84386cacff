/* The critical pairs that F4 has yet to reduce, pruned by Gebauer and Moeller's criteria. */
#ifndef IDEAL_F4_PAIRS_H
#define IDEAL_F4_PAIRS_H

#include "ideal/f4/f4.h"

/* Two polynomials that are or were in the basis. A waiting input is paired with itself. */
typedef struct {
    uint32_t first;
    uint32_t second;
    monomial lcm;
    uint32_t degree;
} critical_pair;

/* Start from {0}, and release `items` with flint_free. */
typedef struct pair_list {
    critical_pair *items;
    slong count;
    slong capacity;
} pair_list;

void pairs_add_input(pair_list *pairs, const f4 *engine, uint32_t poly);

/* Adds to the basis a polynomial whose leading monomial it cannot reduce, and drops the members that
 * this makes superfluous. */
void pairs_add_member(pair_list *pairs, f4 *engine, uint32_t poly);

/* Moves the pairs of the least degree to `chosen`, whose content they replace. */
void pairs_select(pair_list *chosen, pair_list *pairs);

#endif
