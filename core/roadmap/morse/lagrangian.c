/* The value, gradient and Hessian of the Lagrangian, from the jets of the polynomials. */
#include "roadmap/morse/lagrangian.h"

#include "base/array.h"
#include "base/context.h"
#include "base/work.h"

void site_init(site *point)
{
    *point = (site){.mid = _arb_vec_init(MAX_UNKNOWNS)};
}

void site_clear(site *point)
{
    _arb_vec_clear(point->mid, MAX_UNKNOWNS);
}

void site_set(site *point, const site *source)
{
    _arb_vec_set(point->mid, source->mid, MAX_UNKNOWNS);
    memcpy(point->radius, source->radius, sizeof point->radius);
}

void site_set_coordinate(site *point, int index, const arb_t value)
{
    point->radius[index] = arb_is_exact(value) ? 0 : round_up(mag_get_d(arb_radref(value)));
    arb_get_mid_arb(point->mid + index, value);
}

void site_get_coordinate(arb_t value, const site *point, int index)
{
    arb_set(value, point->mid + index);
    mag_set_d(arb_radref(value), point->radius[index]);
}

bool sites_overlap(const site *left, const site *right, int count)
{
    arb_t first;
    arb_t second;
    arb_init(first);
    arb_init(second);
    bool overlap = true;
    for (int i = 0; i < count && overlap; i++) {
        site_get_coordinate(first, left, i);
        site_get_coordinate(second, right, i);
        overlap = arb_overlaps(first, second);
    }
    arb_clear(first);
    arb_clear(second);
    return overlap;
}

lagrangian *lagrangian_new(const landscape *land)
{
    lagrangian *model = array_new(lagrangian, 1);
    model->land = *land;
    model->jets = array_new(jet, land->poly_count);
    for (int poly = 0; poly < land->poly_count; poly++) {
        jet_init(model->jets + poly, land->plans + poly);
        if (index_set_has(land->equations, poly))
            model->equation_of[model->equation_count++] = poly;
    }
    model->size = land->variable_count + model->equation_count;
    arb_init(model->value);
    return model;
}

void lagrangian_free(lagrangian *model)
{
    for (int poly = 0; poly < model->land.poly_count; poly++)
        jet_clear(model->jets + poly);
    rq_free(model->jets);
    arb_clear(model->value);
    rq_free(model);
}

static void subtract_gradient(arb_ptr gradient, const jet *expansion, const arb_t factor, slong precision)
{
    for (slong i = 0; i < expansion->plan->variable_count; i++) {
        arb_srcptr slope = jet_centre_slope(expansion, i);
        if (slope != NULL)
            arb_submul(gradient + i, slope, factor, precision);
    }
}

static void expand_barriers(lagrangian *model, arb_ptr gradient, slong precision)
{
    const landscape *land = &model->land;
    arb_t term;
    arb_init(term);
    for (int poly = 0; poly < land->poly_count; poly++) {
        if (!index_set_has(land->barriers, poly))
            continue;
        const jet *expansion = model->jets + poly;
        arb_ui_div(term, land->weights[poly], jet_centre_value(expansion), precision);
        subtract_gradient(gradient, expansion, term, precision);
        arb_abs(term, jet_centre_value(expansion));
        arb_log(term, term, precision);
        arb_submul_si(model->value, term, land->weights[poly], precision);
    }
    arb_clear(term);
}

void lagrangian_expand(lagrangian *model, const site *point, slong precision)
{
    const landscape *land = &model->land;
    int n = land->variable_count;
    arb_ptr gradient = _arb_vec_init(model->size);
    for (int poly = 0; poly < land->poly_count; poly++)
        jet_expand(model->jets + poly, point->mid, precision);

    arb_zero(model->value);
    for (int i = 0; i < n; i++) {
        arb_set_d(gradient + i, ldexp((double)land->centre[i], -CENTRE_SHIFT));
        arb_sub(gradient + i, point->mid + i, gradient + i, precision);
        arb_addmul(model->value, gradient + i, gradient + i, precision);
        arb_mul_2exp_si(gradient + i, gradient + i, 1);
    }
    expand_barriers(model, gradient, precision);
    for (int i = n; i < model->size; i++) {
        const jet *expansion = model->jets + model->equation_of[i - n];
        subtract_gradient(gradient, expansion, point->mid + i, precision);
        arb_submul(model->value, jet_centre_value(expansion), point->mid + i, precision);
        arb_neg(gradient + i, jet_centre_value(expansion));
    }
    for (int i = 0; i < model->size; i++) {
        model->position[i] = ball_from_arb(point->mid + i);
        model->gradient[i] = ball_from_arb(gradient + i);
    }
    _arb_vec_clear(gradient, model->size);
}

/* The Hessian of -weight log |g| is weight (g' g'^T / g^2 - g'' / g). */
static void add_barrier(lagrangian *model, const jet *expansion, slong weight)
{
    ball inverse = ball_invert(expansion->value);
    ball factor = ball_mul(inverse, ball_exact((double)weight));
    for (int i = 0; i < model->land.variable_count; i++) {
        ball slope = ball_mul(expansion->gradient[i], inverse);
        for (int j = 0; j <= i; j++) {
            ball entry =
                ball_add_product(ball_negate(expansion->hessian[i][j]), slope, expansion->gradient[j]);
            model->hessian[i][j] = ball_add_product(model->hessian[i][j], factor, entry);
        }
    }
}

static void add_equation(lagrangian *model, int index, double radius)
{
    int n = model->land.variable_count;
    const jet *expansion = model->jets + model->equation_of[index - n];
    ball factor = {-model->position[index].mid, round_up(model->position[index].radius + radius)};
    for (int i = 0; i < n; i++) {
        model->hessian[index][i] = ball_negate(expansion->gradient[i]);
        for (int j = 0; j <= i; j++)
            model->hessian[i][j] = ball_add_product(model->hessian[i][j], factor, expansion->hessian[i][j]);
    }
}

bool lagrangian_enclose(lagrangian *model, const double *radius)
{
    const landscape *land = &model->land;
    /* With the test of Krawczyk that follows. */
    work_charge(2.0 * model->size * model->size * (model->size + 4 * land->poly_count + 8));
    for (int i = 0; i < model->size; i++)
        for (int j = 0; j <= i; j++)
            model->hessian[i][j] = ball_exact(i == j && i < land->variable_count ? 2 : 0);
    for (int poly = 0; poly < land->poly_count; poly++) {
        jet_enclose(model->jets + poly, radius);
        if (!index_set_has(land->barriers, poly))
            continue;
        if (ball_sign(model->jets[poly].value) == 0)
            return false;
        add_barrier(model, model->jets + poly, land->weights[poly]);
    }
    for (int i = land->variable_count; i < model->size; i++)
        add_equation(model, i, radius[i]);
    for (int i = 0; i < model->size; i++)
        for (int j = 0; j < i; j++)
            model->hessian[j][i] = model->hessian[i][j];
    return true;
}

void lagrangian_equation_gradients(ball_matrix rows, const lagrangian *model)
{
    for (int i = 0; i < model->equation_count; i++)
        memcpy(rows[i], model->jets[model->equation_of[i]].gradient,
               model->land.variable_count * sizeof(ball));
}

ball lagrangian_form(lagrangian *model, const ball *left, const ball *right)
{
    return form_product(model->hessian, left, right, model->land.variable_count);
}
