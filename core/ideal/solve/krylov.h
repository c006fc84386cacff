/* Multiplication by an element t of a quotient algebra, and the sequences l(p t^k) that it gives for a
 * random linear form l and a few probes p (Wiedemann's method [Wie86]).
 *
 * A product that is again a basis monomial costs a copy. The others are dense rows, grouped so that a
 * grading of the ideal, which makes the matrix a sum of blocks, saves its share of the work. Where they are
 * many, a few random probes more give the recurrence after little more than half the products, and it gives
 * the other terms. */
#ifndef IDEAL_SOLVE_KRYLOV_H
#define IDEAL_SOLVE_KRYLOV_H

#include "ideal/f4/trace.h"

/* An element in normal form: the terms of a polynomial from `skipped` on, or else one basis monomial. */
typedef struct {
    bool is_monomial;
    monomial term;
    uint32_t poly;
    uint32_t skipped;
} algebra_element;

typedef struct krylov krylov;

/* elements[i] is t * basis[i] for i < size, and the probes follow. The basis contains 1, and terms
 * outside it are dropped. With probes, it must be that of the whole quotient. The polynomials were kept in
 * the engine's trace, which is finished. */
krylov *krylov_new(const f4 *engine, const monomial *basis, slong size, const algebra_element *elements,
                   slong probe_count, rq_context *context);
void krylov_free(krylov *product);

/* About the ticks of krylov_sequences, with the size of the basis as its bound. */
double krylov_work(const krylov *product);

/* From the slots of a replay, writes l(t^k) for k < 2 * bound, and then for each probe in turn
 * l(p t^k) for k < bound. Lanes in *unlucky, which may gain some, are not to be trusted. */
rq_status krylov_sequences(lanes *sequences, const krylov *product, const lanes *slots, slong bound,
                           lane_mask *unlucky, const lane_field *field, rq_context *context);

#endif
