/* On a cell a polynomial lies within a known distance of its linear part at the centre, and the share of a
 * cube on one side of a plane has a closed form. So the bound's error falls with the square of the cell's
 * size. */
#include "qe/planner/approximate/share.h"

#include <math.h>

#include "base/array.h"
#include "base/poly.h"
#include "base/work.h"

enum { MOST_COEFFICIENTS = 1 << 18, MOST_SLOPES = 5 };

/* A smaller slope, as a share of the greatest, counts as error. That keeps the closed form's rounding, which
 * grows with the ratios of at most MOST_SLOPES slopes, far below the allowance. */
static const double LEAST_SLOPE = 0.03;
static const double ALLOWANCE = 1e-5;

static formula *prepare_atom(void *data, const formula *atom)
{
    const bounding_box *box = data;
    const poly_ring *ring = atom->ring;
    if (atom->kind == FORMULA_ROOT)
        return formula_retain(atom);
    fmpz_mpoly_t parts[3];
    fmpq_t width;
    fmpq_init(width);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_init(parts[i], ring->z);
    fmpz_mpoly_set(parts[0], atom->poly, ring->z);
    for (slong k = 0; k < box->count; k++) {
        const fmpq *low = box->ends + 2 * k;
        fmpq_sub(width, low + 1, low);
        fmpq_mul_fmpz(width, width, fmpq_denref(low));
        fmpz_mpoly_gen(parts[1], box->variables[k], ring->z);
        fmpz_mpoly_scalar_mul_fmpz(parts[1], parts[1], fmpq_numref(width), ring->z);
        fmpz_mpoly_set_fmpz(parts[2], fmpq_denref(width), ring->z);
        fmpz_mpoly_scalar_mul_fmpz(parts[2], parts[2], fmpq_numref(low), ring->z);
        fmpz_mpoly_add(parts[1], parts[1], parts[2], ring->z);
        fmpz_mpoly_set_fmpz(parts[2], fmpq_denref(width), ring->z);
        fmpz_mpoly_scalar_mul_fmpz(parts[2], parts[2], fmpq_denref(low), ring->z);
        poly_substitute_ratio(parts[0], box->variables[k], parts[1], parts[2], ring);
    }
    formula *moved = formula_atom(ring, parts[0], atom->relation);
    for (int i = 0; i < 3; i++)
        fmpz_mpoly_clear(parts[i], ring->z);
    fmpq_clear(width);
    return moved;
}

formula *share_prepare(const formula *f, const bounding_box *box)
{
    formula *normal = formula_negation_normal(f);
    formula *prepared = formula_replace_atoms(normal, prepare_atom, (void *)box);
    formula_release(normal);
    return prepared;
}

/* A dense polynomial in the sides of a box. */
typedef struct {
    slong degrees[APPROXIMATE_MOST_AXES];
    slong strides[APPROXIMATE_MOST_AXES];
    slong size;
    fmpz *coefficients;
} expansion;

/* Puts (2 index + 1 + x) / 2^(level + 1) for a variable, and clears denominators. */
static void centre_side(expansion *e, slong k, const box_cell *cell)
{
    slong degree = e->degrees[k];
    slong stride = e->strides[k];
    for (slong start = 0; start < e->size && degree > 0; start++) {
        if (start / stride % (degree + 1) != 0)
            continue;
        fmpz *line = e->coefficients + start;
        for (slong i = 0; i < degree; i++)
            fmpz_mul_2exp(line + i * stride, line + i * stride, (degree - i) * (cell->level[k] + 1));
        for (slong i = 0; i < degree; i++) {
            for (slong j = degree - 1; j >= i; j--)
                fmpz_addmul_ui(line + j * stride, line + (j + 1) * stride, 2 * (ulong)cell->index[k] + 1);
        }
    }
    work_charge(12 * (double)(e->size * (degree + 2)));
}

/* A positive multiple of `poly` with the cell as [-1, 1] on each side. False if that is too large. */
static bool expansion_init(expansion *e, const formula *atom, const box_cell *cell, const bounding_box *box)
{
    const fmpz_mpoly_ctx_struct *z = atom->ring->z;
    e->size = 1;
    for (slong k = 0; k < box->count; k++) {
        e->degrees[k] = fmpz_mpoly_degree_si(atom->poly, box->variables[k], z);
        e->strides[k] = e->size;
        if (e->degrees[k] >= MOST_COEFFICIENTS / e->size)
            return false;
        e->size *= e->degrees[k] + 1;
    }
    e->coefficients = _fmpz_vec_init(e->size);
    for (slong i = 0; i < atom->poly->length; i++) {
        slong place = 0;
        for (slong k = 0; k < box->count; k++)
            place += e->strides[k] * fmpz_mpoly_get_term_var_exp_si(atom->poly, i, box->variables[k], z);
        fmpz_set(e->coefficients + place, atom->poly->coeffs + i);
    }
    for (slong k = 0; k < box->count; k++)
        centre_side(e, k, cell);
    return true;
}

/* The share of the unit cube where the sum of slopes[k] x_k is at most `level`, by inclusion and exclusion.
 */
static double share_below(double level, const double *slopes, int count)
{
    double sum = 0;
    for (unsigned corner = 0; corner < 1U << count; corner++) {
        double rest = level;
        for (int k = 0; k < count; k++)
            rest -= corner >> k & 1 ? slopes[k] : 0;
        sum += rest > 0 ? pow(rest, count) * (__builtin_parity(corner) ? -1 : 1) : 0;
    }
    for (int k = 0; k < count; k++)
        sum /= (k + 1) * slopes[k];
    return sum;
}

static double scaled(const fmpz_t number, slong bits)
{
    slong exponent;
    double mantissa = fmpz_get_d_2exp(&exponent, number);
    return ldexp(mantissa, (int)FLINT_MAX(exponent - bits, -2000));
}

/* Where the expansion is not negative. Its coefficients are overwritten. */
static double share_not_negative(expansion *e, slong sides)
{
    fmpz *room = e->coefficients;
    slong steepest = 0;
    for (slong i = 1; i < e->size; i++) {
        fmpz_abs(room + i, room + i);
        fmpz_sub(room, room, room + i);
    }
    if (fmpz_sgn(room) >= 0)
        return 1;
    for (slong k = 0; k < sides; k++)
        steepest = e->degrees[k] > 0 && (steepest == 0 || fmpz_cmp(room + e->strides[k], room + steepest) > 0)
                       ? e->strides[k]
                       : steepest;
    if (steepest == 0 || fmpz_is_zero(room + steepest) || fmpz_bits(room) > fmpz_bits(room + steepest) + 8)
        return 0;
    /* `room` is the least value. Each slope that is counted adds up to twice itself. */
    slong bits = (slong)fmpz_bits(room + steepest);
    double slopes[MOST_SLOPES];
    int count = 0;
    for (slong k = 0; k < sides && count < MOST_SLOPES; k++) {
        double slope = e->degrees[k] > 0 ? scaled(room + e->strides[k], bits) : 0;
        if (slope >= LEAST_SLOPE)
            slopes[count++] = 2 * slope;
    }
    double level = -scaled(room, bits);
    for (int k = 0; k < count; k++)
        level -= slopes[k];
    return level >= 0 ? 0 : fmin(fmax(share_below(-level, slopes, count) - ALLOWANCE, 0), 1 - ALLOWANCE);
}

static double share_of_atom(const formula *atom, const box_cell *cell, const bounding_box *box)
{
    expansion e;
    if (atom->relation == RELATION_NE || atom->relation == RELATION_EQ ||
        !expansion_init(&e, atom, cell, box))
        return atom->relation == RELATION_NE;
    if (atom->relation & RELATION_LT)
        _fmpz_vec_neg(e.coefficients, e.coefficients, e.size);
    double share = share_not_negative(&e, box->count);
    _fmpz_vec_clear(e.coefficients, e.size);
    return share;
}

double share_of(const formula *f, const box_cell *cell, const bounding_box *box)
{
    if (f->kind == FORMULA_ATOM)
        return share_of_atom(f, cell, box);
    double share = f->kind == FORMULA_AND || f->kind == FORMULA_TRUE;
    for (slong i = 0; f->kind == FORMULA_AND && i < f->count && share > 0; i++)
        share -= 1 - share_of(f->children[i], cell, box);
    for (slong i = 0; f->kind == FORMULA_OR && i < f->count && share < 1; i++)
        share = fmax(share, share_of(f->children[i], cell, box));
    return fmax(share, 0);
}
