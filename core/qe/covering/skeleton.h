/* The Boolean structure of a formula as clauses, and the conjunctions of atoms that would make it true. */
#ifndef QE_COVERING_SKELETON_H
#define QE_COVERING_SKELETON_H

#include "formula/node_map.h"
#include "qe/covering/constraints.h"
#include "qe/covering/sat.h"

/* The literals for p < 0, p <= 0 and p = 0, where p is a multiple of form - threshold. */
typedef struct {
    slong form; /* in the catalog */
    fmpq_t threshold;
    slong below, at_most, equal;
} comparison;

typedef struct {
    const formula *root;
    catalog *polys;
    sat_solver *solver;
    node_map literals;
    id_list comparison_of; /* for each polynomial of the catalog, or -1 */
    comparison *comparisons;
    slong comparison_count, capacity;
} skeleton;

/* Sign conditions that together imply the formula. Bit i of an origin stands for literals.items[i]. */
typedef struct {
    id_list literals, polys, relations;
} implicant;

/* `root` has no quantifier and no root atom, and outlives the skeleton. */
void skeleton_init(skeleton *shape, const formula *root, catalog *polys);
void skeleton_clear(skeleton *shape);

/* An implicant that no forbidden set lies within; `*found` is false if there is none. `next` starts as {0}.
 */
rq_status skeleton_next(bool *found, implicant *next, skeleton *shape, rq_context *context);

/* Rules out the conditions of `given` that are in the set `chosen`, taken together. */
void skeleton_forbid(skeleton *shape, const implicant *given, const fmpz_t chosen);

void implicant_clear(implicant *conditions);

/* Adds the conditions that are in the set `chosen`, where -1 is the set of all. */
void implicant_constraints(constraint_set *set, const implicant *conditions, const fmpz_t chosen);

#endif
