#include "numeric/positivity/chart.h"

#include "base/array.h"

enum { ROOT_BITS = 64 };

struct chart {
    chart *outer;
    const poly_ring *ring;
    slong variable;
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    fmpz_mpoly_t factor; /* of a root; zero if there is none */
    bool inward;
    atomic_long references;
};

chart *chart_extend(chart *outer, slong variable, const fmpz_mpoly_t above, const fmpz_mpoly_t below,
                    const poly_ring *ring)
{
    chart *c = array_new(chart, 1);
    c->outer = outer;
    c->ring = ring;
    c->variable = variable;
    fmpz_mpoly_init(c->above, ring->z);
    fmpz_mpoly_init(c->below, ring->z);
    fmpz_mpoly_init(c->factor, ring->z);
    fmpz_mpoly_set(c->above, above, ring->z);
    fmpz_mpoly_set(c->below, below, ring->z);
    atomic_init(&c->references, 1);
    return c;
}

chart *chart_extend_root(chart *outer, slong variable, const fmpz_mpoly_t factor, const fmpz_mpoly_t above,
                         const fmpz_mpoly_t below, bool inward, const poly_ring *ring)
{
    chart *c = chart_extend(outer, variable, above, below, ring);
    fmpz_mpoly_set(c->factor, factor, ring->z);
    c->inward = inward;
    return c;
}

chart *chart_retain(chart *c)
{
    if (c != NULL)
        atomic_fetch_add(&c->references, 1);
    return c;
}

void chart_release(chart *c)
{
    while (c != NULL && atomic_fetch_sub(&c->references, 1) == 1) {
        chart *outer = c->outer;
        fmpz_mpoly_clear(c->above, c->ring->z);
        fmpz_mpoly_clear(c->below, c->ring->z);
        fmpz_mpoly_clear(c->factor, c->ring->z);
        flint_free(c);
        c = outer;
    }
}

static void value_at(fmpq_t value, const fmpz_mpoly_t poly, const fmpq *point, const poly_ring *ring)
{
    fmpq_t term;
    fmpq_t power;
    fmpq_init(term);
    fmpq_init(power);
    fmpq_zero(value);
    for (slong i = 0; i < poly->length; i++) {
        fmpq_one(term);
        fmpz_set(fmpq_numref(term), poly->coeffs + i);
        for (slong v = 0; v < ring->count; v++) {
            fmpq_pow_si(power, point + v, fmpz_mpoly_get_term_var_exp_si(poly, i, v, ring->z));
            fmpq_mul(term, term, power);
        }
        fmpq_add(value, value, term);
    }
    fmpq_clear(term);
    fmpq_clear(power);
}

/* The precision follows the size of the number, which is large near the bottom of a tiny dip. */
static void take_root(fmpq_t x, bool inward)
{
    slong bits = ROOT_BITS + (slong)fmpq_height_bits(x);
    fmpz_mul(fmpq_numref(x), fmpq_numref(x), fmpq_denref(x));
    fmpz_mul_2exp(fmpq_numref(x), fmpq_numref(x), 2 * bits);
    fmpz_sub_ui(fmpq_numref(x), fmpq_numref(x), inward && !fmpq_is_zero(x));
    fmpz_sqrt(fmpq_numref(x), fmpq_numref(x));
    fmpz_mul_2exp(fmpq_denref(x), fmpq_denref(x), bits);
    fmpq_canonicalise(x);
}

bool chart_map(fmpq *point, const chart *c)
{
    fmpq *parts = _fmpq_vec_init(2);
    for (; c != NULL; c = c->outer) {
        value_at(parts, c->above, point, c->ring);
        value_at(parts + 1, c->below, point, c->ring);
        if (fmpq_is_zero(parts + 1))
            break;
        fmpq_div(parts, parts, parts + 1);
        if (c->factor->length > 0) {
            if (fmpq_sgn(parts) < 0)
                break;
            take_root(parts, c->inward);
            value_at(parts + 1, c->factor, point, c->ring);
            fmpq_mul(parts, parts, parts + 1);
        }
        fmpq_swap(point + c->variable, parts);
    }
    _fmpq_vec_clear(parts, 2);
    return c == NULL;
}
