/* The question that a roadmap answers: a set, seen through the signs of the irreducible factors of its
 * polynomials, and some rational points of it. */
#ifndef ROADMAP_SET_H
#define ROADMAP_SET_H

#include "base/context.h"
#include "formula/formula.h"

typedef struct {
    const poly_ring *ring;
    formula *condition; /* atoms, `and` and `or` alone */
    poly_set atoms;
    poly_set factors; /* with positive leading coefficients, as the atoms have */
    slong *exponents; /* [atom * factors.count + factor] */
    fmpq *queries;    /* [query * ring->count + variable] */
    slong query_count;
} road_set;

/* `condition` has neither quantifiers nor root atoms. Copies the queries. */
void road_set_init(road_set *set, const formula *condition, const fmpq *queries, slong query_count);
void road_set_clear(road_set *set);

/* `signs` has the signs that each factor may take. False means that none of those points is in the set;
 * where each has one sign, the answer is exact. */
bool road_set_admits(const road_set *set, const relation *signs);

/* Likewise, true means that all of them are. */
bool road_set_includes(const road_set *set, const relation *signs);

/* Whether the form of the set shows that all its factors vanish on it. */
bool road_set_is_variety(const road_set *set);

/* Appends polynomials that vanish on the whole set, as far as its form shows. */
void road_set_equations(poly_set *equations, const road_set *set);

/* Makes `smaller` the same set without those equations of its conjunction that the others imply. It must be
 * cleared whatever the status. */
rq_status road_set_init_independent(road_set *smaller, const road_set *set, rq_context *context);

static inline const fmpq *road_set_query(const road_set *set, slong index)
{
    return set->queries + index * set->ring->count;
}

#endif
