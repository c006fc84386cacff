/* A formula without quantifiers, restricted to the plane of two axes by fixing its other variables. */
#ifndef CELLS_SLICE_SLICE_H
#define CELLS_SLICE_SLICE_H

#include "formula/formula.h"
#include "real/roots/algebraic.h"
#include "real/tower/tower.h"
#include "realqe/slice.h"

/* The variables of a slice's ring: the two axes, and one that stands for the root in a root atom. */
enum { SLICE_AXES = 2, SLICE_ROOT = 2, SLICE_VARIABLES = 3 };

typedef struct {
    slong factor;
    bool odd; /* whether its exponent is */
} slice_power;

/* A polynomial in the axes, as `unit` times a product of the slice's factors. */
typedef struct {
    int unit;
    slong count;
    slong capacity;
    slice_power *powers;
} slice_product;

typedef struct {
    const formula *source;
    slong product; /* its polynomial, in `products` */
    /* The rest is for a root atom. */
    slong axis;        /* that its variable is on, or -1 if the variable is fixed */
    fmpz_mpoly_t poly; /* with SLICE_ROOT for its variable */
    fmpz_mpoly_t gap;  /* a positive multiple of its variable minus SLICE_ROOT */
    slong guards;      /* the product off whose zeros `poly` keeps its number of roots, or -1 if too costly */
    bool constant_root; /* `poly` has no axis in it */
} slice_atom;

typedef struct {
    const formula *formula;
    poly_ring *ring;
    tower *origin;
    poly_set factors;      /* squarefree, and irreducible unless of high degree in both axes */
    algebraic_list *roots; /* for each factor that has one axis only, its real roots */
    bool *exceptional; /* for each factor, whether the formula promises nothing at its zeros; may be NULL */
    poly_set polys;    /* the distinct polynomials, each factored once */
    slice_product *products;
    slong product_capacity;
    slice_atom *atoms; /* ordered by `source` */
    slong atom_count;
    slong atom_capacity;
    int sweep; /* the axis to step along; lines across it meet every change of truth at a zero of a factor */
    bool one_way; /* some guards are missing, and scans in the other direction would be slow and unsound */
} slice;

/* `axes` are variables of the formula's ring, or -1 for an axis that is not used. `values` has a coordinate
 * for each variable; those of the axes are ignored. The formula is borrowed. The slice must be cleared,
 * whatever the status. */
rq_status slice_init(slice *s, const formula *f, const slong axes[SLICE_AXES], const fmpq *values,
                     rq_context *context);
void slice_clear(slice *s);

/* Notes the factors that divide one of `polys`, with `axes` and `values` as before but for the ring of these.
 * Scans then close the slits that the formula has along them, which say nothing about its set. */
void slice_set_exceptional(slice *s, const poly_set *polys, const slong axes[SLICE_AXES], const fmpq *values);

const slice_atom *slice_find_atom(const slice *s, const formula *source);
bool slice_factor_has(const slice *s, slong factor, int axis);
/* The sign of a product, given that of each factor. */
int slice_product_sign(const slice_product *product, const int *signs);

/* The sign of a root atom's variable minus its root, or SLICE_NO_ROOT, at a point with both axes. */
enum { SLICE_NO_ROOT = 2 };
rq_status slice_root_order(int *order, const slice_atom *atom, tower *point, rq_context *context);

/* The exact truth at a point with both axes. */
rq_status slice_holds(bool *truth, const slice *s, tower *point, rq_context *context);

#endif
