/* Derivatives of a penalty function along a power series, one coefficient at a time. A term is a function phi
 * of a polynomial p, so its gradient is phi'(p) grad p, and its Hessian phi'(p) p'' + phi''(p) grad p grad
 * p'. */
#include "roadmap/deform/penalty.h"

#include "base/array.h"
#include "base/work.h"

/* Each array has `length` coefficients for each of its series. */
typedef struct term_series {
    bool active;
    arb_ptr monomials; /* [order * monomials + monomial] */
    arb_ptr inner;     /* [monomial]: the part of order `inner_order` that only the lower orders make */
    slong inner_order;
    arb_ptr value;
    arb_ptr inverse;    /* of the value, for a barrier */
    arb_ptr multiplier; /* phi'(value) */
    arb_ptr slopes;     /* [variable * length + order] */
} term_series;

static slong series_size(const penalty_jet *self, const jet_plan *plan)
{
    return self->length * (plan->term_count + 3 + plan->variable_count) + plan->term_count;
}

void penalty_jet_init(penalty_jet *self, const penalty *function, slong length, slong precision)
{
    *self = (penalty_jet){.function = function, .precision = precision, .length = length};
    self->series = array_new(term_series, function->term_count);
    for (slong i = 0; i < function->term_count; i++) {
        const jet_plan *plan = &function->terms[i].plan;
        term_series *series = self->series + i;
        series->monomials = _arb_vec_init(series_size(self, plan));
        series->inner = series->monomials + length * plan->term_count;
        series->value = series->inner + plan->term_count;
        series->inverse = series->value + length;
        series->multiplier = series->inverse + length;
        series->slopes = series->multiplier + length;
        arb_one(series->monomials + plan->term_count - 1);
    }
    arb_init(self->weight);
    arb_init(self->distance);
    arb_init(self->height);
    arb_init(self->violation);
    arb_init(self->value);
    arb_one(self->weight);
    arb_mul_2exp_si(self->weight, self->weight, function->weight_bits);
}

void penalty_jet_clear(penalty_jet *self)
{
    for (slong i = 0; i < self->function->term_count; i++)
        _arb_vec_clear(self->series[i].monomials, series_size(self, &self->function->terms[i].plan));
    rq_free(self->series);
    arb_clear(self->weight);
    arb_clear(self->distance);
    arb_clear(self->height);
    arb_clear(self->violation);
    arb_clear(self->value);
}

static void expand_value(term_series *series, const jet_plan *plan, arb_srcptr curve, slong order,
                         slong precision)
{
    slong n = plan->variable_count;
    slong count = plan->term_count;
    arb_ptr row = series->monomials + order * count;
    bool again = order > 0 && series->inner_order == order;
    series->inner_order = order;
    work_charge((double)(count * (again ? 4 : order + 3)) * ball_product_work(precision));
    for (slong k = count - 2; k >= 0; k--) {
        slong variable = 0;
        while (plan->quotients[k * n + variable] < 0)
            variable++;
        arb_srcptr quotient = row + plan->quotients[k * n + variable];
        arb_srcptr factor = curve + variable;
        if (order > 0 && !again)
            arb_dot(series->inner + k, NULL, 0, quotient - count, -count, factor + n, n, order - 1,
                    precision);
        arb_dot(row + k, order > 0 ? series->inner + k : NULL, 0, quotient, -count * order, factor, n * order,
                1 + (order > 0), precision);
    }
    arb_dot(series->value + order, NULL, 0, plan->coefficients, 1, row, 1, count, precision);
}

static void subtract_centre(arb_t offset, const penalty_jet *self, arb_srcptr point, slong variable)
{
    arb_set_si(offset, self->function->centre[variable]);
    arb_mul_2exp_si(offset, offset, -CENTRE_SHIFT);
    arb_sub(offset, point + variable, offset, self->precision);
}

static bool add_value(penalty_jet *self, slong term)
{
    term_series *series = self->series + term;
    term_kind kind = self->function->terms[term].kind;
    series->active =
        kind != TERM_INEQUALITY || index_set_has(self->held, term) || !arb_is_positive(series->value);
    if (kind == TERM_BARRIER) {
        arb_inv(series->inverse, series->value, self->precision);
        arb_add(self->height, self->height, series->inverse, self->precision);
        return arb_is_positive(series->value);
    }
    /* A ball that holds both g and 0 holds min(g, 0). */
    if (kind == TERM_INEQUALITY && arb_contains_zero(series->value))
        self->smooth = false;
    if (series->active) {
        arb_addmul(self->violation, series->value, series->value, self->precision);
        self->walls |= index_bit(term);
    }
    return true;
}

bool penalty_jet_at(penalty_jet *self, arb_srcptr point)
{
    const penalty *function = self->function;
    arb_zero(self->height);
    arb_zero(self->violation);
    for (slong i = 0; i < function->variable_count; i++) {
        subtract_centre(self->value, self, point, i);
        arb_addmul(self->height, self->value, self->value, self->precision);
    }
    arb_set(self->distance, self->height);
    self->smooth = true;
    self->walls = 0;
    bool inside = true;
    for (slong i = 0; i < function->term_count && inside; i++) {
        expand_value(self->series + i, &function->terms[i].plan, point, 0, self->precision);
        inside = add_value(self, i);
    }
    arb_set(self->value, self->height);
    arb_addmul(self->value, self->weight, self->violation, self->precision);
    return inside;
}

static void expand_multiplier(const penalty_jet *self, term_series *series, term_kind kind, slong order)
{
    arb_ptr multiplier = series->multiplier + order;
    arb_ptr inverse = series->inverse + order;
    if (kind != TERM_BARRIER) {
        arb_mul(multiplier, series->value + order, self->weight, self->precision);
        arb_mul_2exp_si(multiplier, multiplier, 1);
        return;
    }
    if (order > 0) {
        arb_dot(inverse, NULL, 1, series->value + 1, 1, inverse - 1, -1, order, self->precision);
        arb_mul(inverse, inverse, series->inverse, self->precision);
    }
    arb_dot(multiplier, NULL, 1, series->inverse, 1, inverse, -1, order + 1, self->precision);
}

void penalty_jet_gradient(arb_ptr gradient, penalty_jet *self, arb_srcptr curve, slong order)
{
    slong n = self->function->variable_count;
    for (slong i = 0; i < n; i++) {
        if (order == 0)
            subtract_centre(gradient + i, self, curve, i);
        arb_mul_2exp_si(gradient + i, order == 0 ? gradient + i : curve + order * n + i, 1);
    }
    for (slong k = 0; k < self->function->term_count; k++) {
        const penalty_term *term = self->function->terms + k;
        term_series *series = self->series + k;
        slong count = term->plan.term_count;
        if (!series->active)
            continue;
        if (order > 0)
            expand_value(series, &term->plan, curve, order, self->precision);
        expand_multiplier(self, series, term->kind, order);
        work_charge(0.5 * (double)(n * (count + 2 * order + 4)) * ball_product_work(self->precision));
        for (slong i = 0; i < n; i++) {
            arb_ptr slope = series->slopes + i * self->length + order;
            arb_dot(slope, NULL, 0, term->slopes + i * count, 1, series->monomials + order * count, 1, count,
                    self->precision);
            arb_dot(gradient + i, gradient + i, 0, series->multiplier, 1, slope, -1, order + 1,
                    self->precision);
        }
    }
}

arb_srcptr penalty_jet_value(const penalty_jet *self, slong term)
{
    return self->series[term].value;
}

arb_srcptr penalty_jet_slope(const penalty_jet *self, slong term, slong variable)
{
    return self->series[term].slopes + variable * self->length;
}

static void add_hessian(arb_mat_t hessian, const penalty_jet *self, const penalty_term *term,
                        const term_series *series)
{
    const jet_plan *plan = &term->plan;
    slong n = plan->variable_count;
    slong count = plan->term_count;
    arb_ptr derived = _arb_vec_init(count + 2);
    arb_ptr bend = derived + count;
    arb_ptr entry = bend + 1;
    work_charge(0.5 * (double)(n * n * (count + 2 * n)) * ball_product_work(self->precision));
    if (term->kind == TERM_BARRIER)
        arb_pow_ui(bend, series->inverse, 3, self->precision);
    arb_mul_2exp_si(bend, term->kind == TERM_BARRIER ? bend : self->weight, 1);
    for (slong j = 0; j < n; j++) {
        for (slong k = 0; k < count; k++)
            arb_mul_ui(derived + k, series->monomials + FLINT_MAX(plan->quotients[k * n + j], 0),
                       plan->exponents[k * n + j], self->precision);
        for (slong i = j; i < n; i++) {
            arb_dot(entry, NULL, 0, term->slopes + i * count, 1, derived, 1, count, self->precision);
            arb_addmul(arb_mat_entry(hessian, i, j), entry, series->multiplier, self->precision);
            arb_mul(entry, series->slopes + i * self->length, series->slopes + j * self->length,
                    self->precision);
            arb_addmul(arb_mat_entry(hessian, i, j), entry, bend, self->precision);
        }
    }
    _arb_vec_clear(derived, count + 2);
}

void penalty_jet_hessian(arb_mat_t hessian, penalty_jet *self)
{
    arb_mat_one(hessian);
    arb_mat_scalar_mul_2exp_si(hessian, hessian, 1);
    for (slong k = 0; k < self->function->term_count; k++)
        if (self->series[k].active)
            add_hessian(hessian, self, self->function->terms + k, self->series + k);
}
