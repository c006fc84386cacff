/* Witnesses that are infinitely close to a point where the inequality vanishes for all parameters.
 *
 * Near a smooth point the fibre is a power series in some of its coordinates. If the lowest form of the
 * inequality in those is positive in some direction, the inequality is positive along it. */
#include "base/tuning.h"
#include "qe/vqe/walls.h"

#include "base/array.h"
#include "qe/question.h"
#include "real/point/point.h"
#include "sample/solutions.h"

#include <flint/fmpq_mat.h>

enum { ORDER_LIMIT = 8 };

/* A chart of the fibre at a rational point. The series are in the piece's own ring: a free fibre
 * variable stands for its distance from the point, and the parameters for themselves. */
typedef struct {
    const vqe_piece *piece;
    const poly_ring *ring;
    fmpq_mpoly_struct *series;
    fmpq_mpoly_struct **pointers;
    slong *pivots;      /* the variable that each equation determines */
    fmpq_mat_t reduced; /* the Jacobian matrix in echelon form, and beside it the inverse on the pivots */
} chart;

static slong fibre_degree(const fmpq_mpoly_t poly, slong term, const chart *c)
{
    slong degree = 0;
    for (slong i = c->piece->parameters; i < c->ring->count; i++)
        degree += fmpq_mpoly_get_term_var_exp_si(poly, term, i, c->ring->q);
    return degree;
}

/* `poly` along the chart, up to this order. */
static void expand(fmpq_mpoly_t out, const fmpz_mpoly_t poly, slong order, const chart *c)
{
    fmpq_mpoly_t rational;
    fmpq_mpoly_init(rational, c->ring->q);
    fmpz_mpoly_set(rational->zpoly, poly, c->ring->z);
    fmpq_one(rational->content);
    fmpq_mpoly_reduce(rational, c->ring->q);
    fmpq_mpoly_compose_fmpq_mpoly(out, rational, c->pointers, c->ring->q, c->ring->q);
    for (slong term = 0; term < out->zpoly->length; term++) {
        if (fibre_degree(out, term, c) > order)
            fmpz_zero(out->zpoly->coeffs + term);
    }
    fmpq_mpoly_combine_like_terms(out, c->ring->q);
    fmpq_mpoly_clear(rational, c->ring->q);
}

/* False where the fibre is singular at the point. */
static bool chart_init(chart *c, const vqe_piece *piece, const rq_point *point)
{
    const poly_ring *ring = piece->equations.ring;
    slong rows = piece->equations.count;
    slong columns = ring->count - piece->parameters;
    *c = (chart){.piece = piece,
                 .ring = ring,
                 .series = array_new(fmpq_mpoly_struct, ring->count),
                 .pointers = array_new(fmpq_mpoly_struct *, ring->count),
                 .pivots = array_new(slong, rows)};
    for (slong i = 0; i < ring->count; i++) {
        c->pointers[i] = c->series + i;
        fmpq_mpoly_init(c->series + i, ring->q);
        fmpq_mpoly_gen(c->series + i, i, ring->q);
        if (i >= piece->parameters)
            fmpq_mpoly_add_fmpq(c->series + i, c->series + i, point_rational(point, i - piece->parameters),
                                ring->q);
    }
    fmpq_mpoly_t linear;
    fmpq_mpoly_t variable;
    fmpq_mpoly_init(linear, ring->q);
    fmpq_mpoly_init(variable, ring->q);
    fmpq_mat_init(c->reduced, rows, columns + rows);
    for (slong k = 0; k < rows; k++) {
        expand(linear, piece->equations.items + k, 1, c);
        for (slong i = 0; i < columns; i++) {
            fmpq_mpoly_gen(variable, piece->parameters + i, ring->q);
            fmpq_mpoly_get_coeff_fmpq_monomial(fmpq_mat_entry(c->reduced, k, i), linear, variable, ring->q);
        }
        fmpq_one(fmpq_mat_entry(c->reduced, k, columns + k));
    }
    fmpq_mat_rref(c->reduced, c->reduced);
    bool smooth = true;
    for (slong k = 0; k < rows && smooth; k++) {
        slong i = 0;
        while (fmpq_is_zero(fmpq_mat_entry(c->reduced, k, i)))
            i++;
        smooth = i < columns;
        c->pivots[k] = piece->parameters + i;
        if (smooth)
            fmpq_mpoly_set_fmpq(c->series + c->pivots[k], point_rational(point, i), ring->q);
    }
    fmpq_mpoly_clear(variable, ring->q);
    fmpq_mpoly_clear(linear, ring->q);
    return smooth;
}

static void chart_clear(chart *c)
{
    for (slong i = 0; i < c->ring->count; i++)
        fmpq_mpoly_clear(c->series + i, c->ring->q);
    fmpq_mat_clear(c->reduced);
    flint_free(c->pivots);
    flint_free(c->pointers);
    flint_free(c->series);
}

/* One step of Newton's method with a fixed Jacobian matrix makes the series right to one more order. */
static void chart_extend(chart *c, slong order)
{
    slong rows = c->piece->equations.count;
    slong columns = c->ring->count - c->piece->parameters;
    fmpq_mpoly_struct *residuals = array_new(fmpq_mpoly_struct, rows + 1);
    fmpq_mpoly_struct *move = residuals + rows;
    for (slong k = 0; k <= rows; k++)
        fmpq_mpoly_init(residuals + k, c->ring->q);
    for (slong k = 0; k < rows; k++)
        expand(residuals + k, c->piece->equations.items + k, order, c);
    for (slong k = 0; k < rows; k++) {
        for (slong j = 0; j < rows; j++) {
            fmpq_mpoly_scalar_mul_fmpq(move, residuals + j, fmpq_mat_entry(c->reduced, k, columns + j),
                                       c->ring->q);
            fmpq_mpoly_sub(c->series + c->pivots[k], c->series + c->pivots[k], move, c->ring->q);
        }
    }
    for (slong k = 0; k <= rows; k++)
        fmpq_mpoly_clear(residuals + k, c->ring->q);
    flint_free(residuals);
}

/* "The form is positive somewhere." That is an open condition, so one coordinate may be 1, up to sign. */
static formula *positive_somewhere(const fmpq_mpoly_t form, slong order, const chart *c)
{
    fmpz_mpoly_t poly;
    fmpz_mpoly_init(poly, c->ring->z);
    fmpz_mpoly_scalar_mul_si(poly, form->zpoly, fmpq_sgn(form->content), c->ring->z);
    slong last = c->ring->count - 1;
    while (fmpz_mpoly_degree_si(poly, last, c->ring->z) == 0)
        last--;
    fmpz_mpoly_evaluate_one_fmpz(poly, poly, last, (fmpz[]){1}, c->ring->z);
    formula *positive = formula_atom(c->ring, poly, order % 2 == 0 ? RELATION_GT : RELATION_NE);
    for (slong i = c->piece->parameters; i < last; i++)
        positive = formula_quantify(FORMULA_EXISTS, i, positive);
    fmpz_mpoly_clear(poly, c->ring->z);
    return positive;
}

static rq_status add_point(formula **region, const vqe_piece *piece, const rq_point *point,
                           rq_context *context)
{
    chart c;
    bool smooth = chart_init(&c, piece, point);
    fmpq_mpoly_t form;
    fmpq_mpoly_init(form, c.ring->q);
    rq_status status = RQ_OK;
    slong order = 0;
    while (smooth && form->zpoly->length == 0 && order < ORDER_LIMIT && status == RQ_OK) {
        chart_extend(&c, ++order);
        expand(form, piece->strict.items, order, &c);
        status = context_poll(context);
    }
    if (status == RQ_OK && form->zpoly->length > 0) {
        qe_answer answer;
        qe_answer_init(&answer, c.ring);
        formula *positive = positive_somewhere(form, order, &c);
        status = context->planner->eliminate(&answer, positive, NULL, RQ_EXACT, context);
        if (status == RQ_OK)
            *region = formula_or(*region, formula_and(formula_retain(piece->guard),
                                                      formula_map(answer.formula, piece->guard->ring, NULL)));
        formula_release(positive);
        qe_answer_clear(&answer);
    }
    fmpq_mpoly_clear(form, c.ring->q);
    chart_clear(&c);
    return status;
}

/* The coefficients of `poly` as a polynomial in the parameters. Terms with one such monomial are adjacent. */
static slong append_coefficients(poly_set *out, const fmpz_mpoly_t poly, const vqe_piece *piece)
{
    const poly_ring *ring = piece->equations.ring;
    ulong *exponents = array_new(ulong, 2 * ring->count);
    ulong *previous = exponents + ring->count;
    size_t size = (size_t)piece->parameters * sizeof *exponents;
    slong degree = 0;
    for (slong term = 0; term < poly->length; term++) {
        fmpz_mpoly_get_term_exp_ui(exponents, poly, term, ring->z);
        if (term == 0 || memcmp(exponents, previous, size) != 0)
            poly_set_push(out);
        memcpy(previous, exponents, size);
        for (slong i = 0; i < piece->parameters; i++)
            degree = FLINT_MAX(degree, (slong)exponents[i]);
        fmpz_mpoly_push_term_fmpz_ui(out->items + out->count - 1, poly->coeffs + term,
                                     exponents + piece->parameters, out->ring->z);
    }
    flint_free(exponents);
    return degree;
}

static rq_status add_piece(formula **region, const vqe_piece *piece, rq_context *context)
{
    const poly_ring *ring = piece->equations.ring;
    poly_ring *fibre = ring_new(ring->count - piece->parameters, NULL);
    poly_set base;
    parametrization solved;
    point_list points;
    poly_set_init(&base, fibre);
    parametrization_init(&solved, fibre->count);
    point_list_init(&points);
    bool fixed = true;
    for (slong k = 0; k < piece->equations.count; k++)
        fixed = append_coefficients(&base, piece->equations.items + k, piece) == 0 && fixed;
    append_coefficients(&base, piece->strict.items, piece);

    bool finite = false;
    rq_status status = fixed ? ideal_parametrize(&solved, &finite, &base, context) : RQ_OK;
    if (status == RQ_OK && finite)
        status = solutions_append(&points, &solved, fibre, context);
    for (slong k = 0; k < points.count && status == RQ_OK; k++) {
        bool rational = true;
        point_recognise_rationals(points.items[k]);
        for (slong i = 0; i < fibre->count; i++)
            rational = rational && point_rational(points.items[k], i) != NULL;
        if (rational)
            status = add_point(region, piece, points.items[k], context);
    }
    point_list_clear(&points);
    parametrization_clear(&solved);
    poly_set_clear(&base);
    ring_release(fibre);
    return status;
}

rq_status vqe_tangent_region(formula **region, const vqe_problem *problem, rq_context *context)
{
    *region = formula_constant(problem->parameters, false);
    rq_status status = RQ_OK;
    for (const vqe_piece *piece = problem->pieces;
         piece < problem->pieces + problem->count && status == RQ_OK; piece++) {
        if (piece->strict.count != 1 || piece->weak.count != 0)
            continue;
        context_attempt attempt = context_attempt_begin(context, "tangent witnesses", VQE_TANGENT_BUDGET);
        formula *found = formula_constant(problem->parameters, false);
        status = context_attempt_end(context, attempt, add_piece(&found, piece, context));
        if (status == RQ_OK)
            *region = formula_or(*region, formula_retain(found));
        formula_release(found);
        status = status == RQ_UNSUPPORTED ? RQ_OK : status;
    }
    return status;
}
