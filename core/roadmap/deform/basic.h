/* A set as a union of basic sets: conjunctions with one relation for each irreducible factor.
 *
 * A semi-algebraic path is cut by finitely many points into arcs of constant signs, and at an end of an arc
 * some of those signs turn to zero. If each such pair of sign vectors lies in one basic set, the components
 * of the union are those of the basic sets, joined wherever two of them meet. */
#ifndef ROADMAP_DEFORM_BASIC_H
#define ROADMAP_DEFORM_BASIC_H

#include "real/point/point.h"
#include "roadmap/morse/lagrangian.h"
#include "roadmap/set.h"

/* The factors that may be negative, zero and positive. A sign vector has each factor in one of the three. */
typedef struct {
    index_set may_be[3];
} basic_set;

relation basic_relation(basic_set basic, slong factor);
basic_set basic_with_relation(basic_set basic, slong factor, relation signs);
bool basic_contains(basic_set outer, basic_set inner);

/* False if the relations for some factor exclude each other. */
bool basic_intersect(basic_set *common, basic_set first, basic_set second, const road_set *set);

/* The sign vector of a point at which the factors of `zero` are known to vanish. */
rq_status basic_at_point(basic_set *signs, rq_point *point, const road_set *set, index_set zero,
                         rq_context *context);

typedef struct {
    basic_set *items;
    slong count;
    slong capacity;
} basic_list;

void basic_list_push(basic_list *list, basic_set basic);
/* The same, unless the list has it. */
void basic_list_insert(basic_list *list, basic_set basic);

/* A stratum of the set, and a basic set in the set that may border on it, where the cover lacks a basic set
 * with both: seam.h. They differ only in the factors that vanish on the stratum. */
typedef struct {
    basic_set lower;
    basic_set upper;
} seam;

typedef struct {
    basic_list sets;
    seam *seams;
    slong seam_count;
    slong seam_capacity;
} basic_cover;

/* RQ_UNSUPPORTED if the set has too many factors. It must be cleared whatever the status. */
rq_status basic_cover_init(basic_cover *cover, const road_set *set, rq_context *context);
void basic_cover_clear(basic_cover *cover);

#endif
