/* Groebner bases modulo one prime, by the algorithm F4 [Fau99].
 *
 * Polynomials never change and are named by numbers. Each one after the inputs comes out of a matrix,
 * so with a trace attached, everything that is computed here can be replayed (ideal/f4/trace.h). */
#ifndef IDEAL_F4_F4_H
#define IDEAL_F4_F4_H

#include "ideal/f4/monomial.h"
#include "modular/lanes.h"

/* What to return once a table of monomials has overflowed. */
#define fail_on_degree(context)                                                                              \
    context_fail((context), RQ_UNSUPPORTED, "a Groebner basis needs degrees of %d or more",                  \
                 MONOMIAL_DEGREE_LIMIT)

/* The constant 1 is always there. */
enum { F4_ONE = 0 };

/* Terms decrease, except in inputs. A member of the basis has the leading coefficient -1, so its other
 * terms are what its leading monomial may be replaced with. */
typedef struct {
    uint32_t start; /* in the arrays of terms */
    uint32_t length;
} f4_poly;

typedef struct {
    monomial multiplier;
    uint32_t poly;
} f4_multiple;

typedef struct {
    uint64_t mask; /* of `lead` */
    monomial lead;
    uint32_t poly;
} f4_member;

typedef struct {
    monomial_table monomials;
    nmod_t modulus;
    lane_field field;
    struct trace *trace; /* NULL, or where the matrices are recorded */

    monomial *terms;
    ulong *coefficients;
    slong term_count;
    slong term_capacity;
    f4_poly *polys;
    slong poly_count;
    slong poly_capacity;

    f4_member *basis; /* minimal: no leading monomial divides another */
    slong basis_count;
    slong basis_capacity;
    monomial_map column_of; /* all zero between matrices */
} f4;

/* The order is grevlex, until ideal/decompose/homogeneous.h changes it. */
void f4_init(f4 *engine, slong variable_count, ulong prime, const rq_context *context);
void f4_clear(f4 *engine);

/* A new polynomial with no term, and a further term of the newest polynomial. An input has distinct
 * monomials in any order, and may have zero coefficients. */
uint32_t f4_begin_poly(f4 *engine);
void f4_push_term(f4 *engine, monomial term, ulong coefficient);

/* Makes the basis that of the ideal of polynomials first .. first + count - 1, sorted by increasing
 * leading monomial. Call it once. */
rq_status f4_compute_basis(f4 *engine, uint32_t first, slong count, rq_context *context);

/* One step of it, for those who steer: reduces the `chosen` pairs, or as many as give `rank_limit` new
 * members, and adds these to the basis and their pairs to `pairs`. */
struct pair_list;
rq_status f4_reduce_pairs(f4 *engine, struct pair_list *pairs, const struct pair_list *chosen,
                          slong rank_limit, rq_context *context);
/* By increasing leading monomial. */
void f4_sort_basis(f4 *engine);

/* Replaces the first `count` members by those of the reduced basis. */
rq_status f4_reduce_basis(f4 *engine, slong count, rq_context *context);

/* The normal form of rows[i] becomes the polynomial *first + i. */
rq_status f4_normal_forms(uint32_t *first, f4 *engine, const f4_multiple *rows, slong count,
                          rq_context *context);

/* A member whose leading monomial divides `term`, or NULL. */
const f4_member *f4_find_divisor(const f4 *engine, monomial term);

bool f4_is_unit(const f4 *engine);

/* How many members, at the start of the basis, are free of the first block of variables. */
slong f4_eliminant_count(const f4 *engine);

/* A hash of the leading monomials, to compare the bases of different runs. */
ulong f4_signature(const f4 *engine);

static inline const monomial *f4_terms(const f4 *engine, uint32_t poly)
{
    return engine->terms + engine->polys[poly].start;
}

static inline const ulong *f4_coefficients(const f4 *engine, uint32_t poly)
{
    return engine->coefficients + engine->polys[poly].start;
}

#endif
