/* Support for the tests of core/ideal. */
#include "unit/ideal_support.h"

#include "base/array.h"
#include "base/text.h"
#include "formula/parse.h"
#include "modular/primes.h"

void ideal_from_text(poly_set *polys, const char *variables, const char *text)
{
    enum { MOST = 16 };
    char letters[MOST][2] = {{0}};
    const char *names[MOST];
    slong count = (slong)strlen(variables);
    for (slong i = 0; i < count; i++) {
        letters[i][0] = variables[i];
        names[i] = letters[i];
    }
    poly_ring *ring = ring_new(count, names);
    poly_set_init(polys, ring);
    ring_release(ring);
    ideal_append_text(polys, text);
}

void ideal_append_text(poly_set *polys, const char *text)
{
    rq_context *context = rq_context_new();
    char *copy = text_copy(text);
    char *rest = NULL;
    for (char *part = strtok_r(copy, ",", &rest); part != NULL; part = strtok_r(NULL, ",", &rest)) {
        fmpq_mpoly_t parsed;
        fmpq_mpoly_init(parsed, polys->ring->q);
        assert_int_equal(polynomial_parse_in(parsed, polys->ring, part, context), RQ_OK);
        fmpz_mpoly_scalar_mul_fmpz(poly_set_push(polys), parsed->zpoly, fmpq_numref(parsed->content),
                                   polys->ring->z);
        fmpq_mpoly_clear(parsed, polys->ring->q);
    }
    flint_free(copy);
    rq_context_free(context);
}

void ideal_append_random(poly_set *polys, slong terms, slong degree, rq_context *context)
{
    const poly_ring *ring = polys->ring;
    fmpz_mpoly_struct *poly = poly_set_push(polys);
    for (slong i = 0; i < terms; i++) {
        ulong *exponents = array_new(ulong, ring->count + 1);
        for (slong k = 0; k < degree; k++)
            exponents[n_randint(context->random, (ulong)ring->count + 1)]++;
        fmpz_mpoly_set_coeff_si_ui(poly, (slong)n_randint(context->random, 19) - 9, exponents, ring->z);
        flint_free(exponents);
    }
}

ulong first_learning_prime(void)
{
    rq_context *context = rq_context_new();
    ulong prime = prime_random(context);
    rq_context_free(context);
    return prime;
}
