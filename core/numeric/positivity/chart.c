#include "numeric/positivity/chart.h"

#include "base/array.h"

struct chart {
    chart *outer;
    const poly_ring *ring;
    slong variable;
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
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
    fmpz_mpoly_set(c->above, above, ring->z);
    fmpz_mpoly_set(c->below, below, ring->z);
    atomic_init(&c->references, 1);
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

bool chart_map(fmpq *point, const chart *c)
{
    fmpq *parts = _fmpq_vec_init(2);
    for (; c != NULL; c = c->outer) {
        value_at(parts, c->above, point, c->ring);
        value_at(parts + 1, c->below, point, c->ring);
        if (fmpq_is_zero(parts + 1))
            break;
        fmpq_div(point + c->variable, parts, parts + 1);
    }
    _fmpq_vec_clear(parts, 2);
    return c == NULL;
}
