/* Rounding in decimal. */
#include "real/ranges/decimal.h"

/* floor(log10 |value|), for a value that is not zero. */
static slong decade(const fmpq_t value)
{
    fmpz_t quotient;
    fmpz_t size;
    fmpz_init(quotient);
    fmpz_init(size);
    fmpz_abs(size, fmpq_numref(value));
    bool small = fmpz_cmp(size, fmpq_denref(value)) < 0;
    if (small)
        fmpz_cdiv_q(quotient, fmpq_denref(value), size);
    else
        fmpz_fdiv_q(quotient, size, fmpq_denref(value));
    slong exponent = small ? -fmpz_clog_ui(quotient, 10) : fmpz_flog_ui(quotient, 10);
    fmpz_clear(quotient);
    fmpz_clear(size);
    return exponent;
}

void decimal_round(fmpq_t out, const fmpq_t value, slong digits, int direction)
{
    fmpq_t unit;
    fmpq_init(unit);
    fmpq_set_si(unit, 10, 1);
    fmpq_pow_si(unit, unit, fmpq_is_zero(value) ? 0 : decade(value) + 1 - digits);
    fmpq_div(out, value, unit);
    (direction > 0 ? fmpz_cdiv_q : fmpz_fdiv_q)(fmpq_numref(out), fmpq_numref(out), fmpq_denref(out));
    fmpz_one(fmpq_denref(out));
    fmpq_mul(out, out, unit);
    fmpq_clear(unit);
}

void decimal_bounds(fmpq_t low, fmpq_t high, algebraic *value, slong digits)
{
    fmpq_zero(low);
    algebraic_compare_fmpq(value, low);
    arb_t ball;
    arb_init(ball);
    const slong accuracy = 4 * (digits + 4);
    for (slong bits = accuracy; !algebraic_is_rational(value); bits *= 2) {
        algebraic_enclose(ball, value, bits);
        if (arb_rel_accuracy_bits(ball) >= accuracy)
            break;
    }
    arb_clear(ball);
    fmpq_set(low, value->interval.low);
    fmpq_set(high, value->interval.high);
    if (!algebraic_is_rational(value)) {
        decimal_round(low, low, digits + 2, -1);
        decimal_round(high, high, digits + 2, 1);
    }
}
