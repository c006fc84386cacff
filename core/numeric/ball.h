/* Ball arithmetic on doubles, for the small matrices of a certified step.
 *
 * Positions and residuals, which cancel, are kept in Arb. What is derived from them is local and needs
 * little relative accuracy, so it is computed here, fifty times faster. Every result contains the exact
 * one. Overflow gives an infinite or undefined radius, and every test below is then false. */
#ifndef NUMERIC_BALL_H
#define NUMERIC_BALL_H

#include <float.h>
#include <math.h>

#include "base/compat.h"

#include ARB_HEADER(arb.h)

typedef struct {
    double mid;
    double radius;
} ball;

/* Covers underflow, and is large enough that a product of two radii is still a normal number. */
#define BALL_FLOOR 0x1p-500

/* Above any nonnegative number that fewer than 2^20 sums and products computed as `bound`. */
static inline double round_up(double bound)
{
    return bound * (1 + 0x1p-30) + BALL_FLOOR;
}

static inline ball ball_exact(double value)
{
    return (ball){value, 0};
}

static inline ball ball_negate(ball a)
{
    return (ball){-a.mid, a.radius};
}

static inline ball ball_add(ball a, ball b)
{
    double mid = a.mid + b.mid;
    return (ball){mid, round_up(a.radius + b.radius + fabs(mid) * 0x1p-52)};
}

static inline ball ball_mul(ball a, ball b)
{
    double mid = a.mid * b.mid;
    double spread = fabs(a.mid) * b.radius + a.radius * (fabs(b.mid) + b.radius);
    return (ball){mid, round_up(spread + fabs(mid) * 0x1p-52)};
}

/* sum + a * b. */
static inline ball ball_add_product(ball sum, ball a, ball b)
{
    return ball_add(sum, ball_mul(a, b));
}

/* The sign of every member, or 0. */
static inline int ball_sign(ball a)
{
    return a.mid > a.radius ? 1 : -a.mid > a.radius ? -1 : 0;
}

/* Bounds on the absolute values of the members. The lower one may be negative. */
static inline double ball_magnitude(ball a)
{
    return round_up(fabs(a.mid) + a.radius);
}

static inline double ball_least_magnitude(ball a)
{
    return (fabs(a.mid) - a.radius) * (1 - 0x1p-30);
}

/* A bound on the members that is at least 0. */
static inline double ball_positive_part(ball a)
{
    return ball_sign(a) < 0 ? 0 : round_up(a.mid + a.radius);
}

/* `a` has a sign. */
static inline ball ball_invert(ball a)
{
    double mid = 1 / a.mid;
    return (ball){mid, round_up(fabs(mid) * (a.radius / ball_least_magnitude(a) + 0x1p-52))};
}

static inline ball ball_from_arb(const arb_t value)
{
    double mid = arf_get_d(arb_midref(value), ARF_RND_DOWN);
    /* Rounding toward zero turns an overflow into the largest double. */
    if (fabs(mid) == DBL_MAX)
        return (ball){mid, INFINITY};
    return (ball){mid, round_up(mag_get_d(arb_radref(value)) + fabs(mid) * 0x1p-51)};
}

#endif
