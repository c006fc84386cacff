/* Symmetric elimination without pivoting: a generic centre leaves no leading minor zero. */
#include "roadmap/deform/newton.h"

void newton_init(newton_model *self, const penalty *function, slong length, slong precision)
{
    self->size = function->variable_count;
    penalty_jet_init(&self->jet, function, length, precision);
    self->gradient = _arb_vec_init(self->size);
    arb_mat_init(self->hessian, self->size, self->size);
    arb_mat_init(self->factors, self->size, self->size);
}

void newton_clear(newton_model *self)
{
    penalty_jet_clear(&self->jet);
    _arb_vec_clear(self->gradient, self->size);
    arb_mat_clear(self->hessian);
    arb_mat_clear(self->factors);
}

bool newton_expand(newton_model *self, arb_srcptr point)
{
    if (!penalty_jet_at(&self->jet, point))
        return false;
    penalty_jet_gradient(self->gradient, &self->jet, point, 0);
    penalty_jet_hessian(self->hessian, &self->jet);
    return true;
}

static slong eliminate(arb_mat_t square, slong precision)
{
    slong n = arb_mat_nrows(square);
    slong negative = 0;
    arb_t ratio;
    arb_init(ratio);
    for (slong k = 0; k < n && negative >= 0; k++) {
        arb_srcptr pivot = arb_mat_entry(square, k, k);
        negative = arb_is_positive(pivot) ? negative : arb_is_negative(pivot) ? negative + 1 : -1;
        for (slong i = n - 1; i > k; i--) {
            arb_div(ratio, arb_mat_entry(square, i, k), pivot, precision);
            for (slong j = k + 1; j <= i; j++)
                arb_submul(arb_mat_entry(square, i, j), ratio, arb_mat_entry(square, j, k), precision);
            arb_swap(arb_mat_entry(square, i, k), ratio);
        }
    }
    arb_clear(ratio);
    return negative;
}

slong newton_index(newton_model *self)
{
    arb_mat_set(self->factors, self->hessian);
    return eliminate(self->factors, self->jet.precision);
}

/* Replaces `vector` by the midpoint of L'^-1 vector. */
static void substitute_back(arb_ptr vector, const newton_model *self)
{
    for (slong i = self->size - 1; i >= 0; i--) {
        for (slong j = i + 1; j < self->size; j++)
            arb_submul(vector + i, arb_mat_entry(self->factors, j, i), vector + j, self->jet.precision);
        arb_get_mid_arb(vector + i, vector + i);
    }
}

void newton_downhill(arb_ptr direction, const newton_model *self)
{
    for (slong i = 0; i < self->size; i++)
        arb_set_si(direction + i, arb_is_negative(arb_mat_entry(self->factors, i, i)));
    substitute_back(direction, self);
    _arb_vec_scalar_mul_2exp_si(direction, direction, self->size, -(slong)log_norm(direction, self->size));
}

bool newton_damp(newton_model *self, slong *damping)
{
    double enough = log_norm(self->hessian->entries, self->size * self->size) + 8;
    arb_t shift;
    arb_init(shift);
    bool positive = false;
    for (slong tries = 0;; tries++) {
        arb_one(shift);
        arb_mul_2exp_si(shift, shift, *damping);
        arb_mat_get_mid(self->factors, self->hessian);
        for (slong i = 0; i < self->size; i++)
            arb_add(arb_mat_entry(self->factors, i, i), arb_mat_entry(self->factors, i, i), shift,
                    self->jet.precision);
        positive = eliminate(self->factors, self->jet.precision) == 0;
        if (positive || (double)*damping > enough)
            break;
        *damping += 1 + tries / 16;
    }
    arb_clear(shift);
    return positive;
}

void newton_solve(arb_ptr vector, const newton_model *self)
{
    slong precision = self->jet.precision;
    for (slong i = 0; i < self->size; i++) {
        arb_neg(vector + i, vector + i);
        arb_dot(vector + i, vector + i, 1, arb_mat_entry(self->factors, i, 0), 1, vector, 1, i, precision);
    }
    for (slong i = 0; i < self->size; i++)
        arb_div(vector + i, vector + i, arb_mat_entry(self->factors, i, i), precision);
    substitute_back(vector, self);
}

double log_norm(arb_srcptr vector, slong length)
{
    mag_t size;
    mag_init(size);
    double largest = -0x1p30;
    for (slong i = 0; i < length; i++) {
        arf_get_mag(size, arb_midref(vector + i));
        if (!mag_is_special(size))
            largest =
                fmax(largest, fmpz_get_d(MAG_EXPREF(size)) + log2(ldexp((double)MAG_MAN(size), -MAG_BITS)));
    }
    mag_clear(size);
    return largest;
}
