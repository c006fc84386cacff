/* Parallel lines through the points of a simplex grid, modulo one prime. A polynomial of total degree d
 * is determined by its restrictions to the lines whose grid indices sum to at most d. */
#ifndef MODULAR_INTERPOLATE_PENCIL_H
#define MODULAR_INTERPOLATE_PENCIL_H

#include "base/context.h"

#include <flint/nmod_mpoly.h>

typedef struct {
    nmod_mpoly_ctx_t ring;
    slong variables;
    slong degree;
    slong count;
    ulong *origin;
    ulong *direction;
    slong *indices; /* [line * variables + axis]; lines come by increasing sum, and the last axis has 0 */
    slong *lines;   /* the line at each place of the box around the simplex */
} pencil;

/* Whether the grid for this degree is small enough to hold. */
bool pencil_fits(slong variables, slong degree);

/* With a random origin and direction. */
void pencil_init(pencil *p, slong variables, slong degree, ulong prime, rq_context *context);
void pencil_clear(pencil *p);

/* How many lines a polynomial of this degree needs. They are the first ones. */
slong pencil_lines_for(const pencil *p, slong degree);
void pencil_base(ulong *base, const pencil *p, slong line);

/* `poly` on a line, made monic. */
void pencil_restrict(nmod_poly_t out, const nmod_mpoly_t poly, const pencil *p, slong line);

/* The monic polynomial of this degree with restrictions[line] as its monic restrictions, which are
 * overwritten. False if they fit no such polynomial. */
bool pencil_interpolate(nmod_mpoly_t out, nmod_poly_struct *restrictions, slong degree, const pencil *p);

/* Newton's form of the restrictions to the lines whose indices sum to at most `degree`. Starts as {0}. */
typedef struct {
    nmod_poly_struct *differences;
    slong count;
    slong degree;
} pencil_table;

void pencil_table_init(pencil_table *table, const nmod_poly_struct *restrictions, slong degree,
                       const pencil *p);
/* Leaves it as {0}. */
void pencil_table_clear(pencil_table *table);

/* For a polynomial of degree d, `out` has the right coefficients of t^d down to t^(d - table->degree). */
void pencil_table_extrapolate(nmod_poly_t out, const pencil_table *table, const pencil *p, slong line);

#endif
