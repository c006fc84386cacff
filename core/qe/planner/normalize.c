/* Miniscoping and linear equations. The comments speak of `exists`; `forall` is its mirror image. */
#include "qe/planner/normalize.h"

#include <math.h>

#include "base/array.h"
#include "formula/node_map.h"
#include "qe/block.h"
#include "qe/linear.h"
#include "qe/planner/reduce.h"

/* A substitution that could write more terms than this is left to the methods. */
static const double SUBSTITUTION_TERM_LIMIT = 2e4;
/* A block is not copied into the branches of a larger formula, which may share most of their parts. */
static const double SPLIT_SIZE_LIMIT = 1e4;

/* What a body says about substituting each variable. */
typedef struct {
    bool *rebound; /* by an inner quantifier */
    bool *rooted;  /* occurs in a root atom */
    slong *degrees;
    double *terms; /* of the atoms that have it */
} body_survey;

static void survey_atom(void *data, const formula *atom)
{
    body_survey *survey = data;
    slong *degrees = array_new(slong, atom->ring->count + 1);
    fmpz_mpoly_degrees_si(degrees, atom->poly, atom->ring->z);
    for (slong i = 0; i < atom->ring->count; i++) {
        if (degrees[i] < 1)
            continue;
        survey->rooted[i] = survey->rooted[i] || atom->kind == FORMULA_ROOT;
        survey->degrees[i] = FLINT_MAX(survey->degrees[i], degrees[i]);
        survey->terms[i] += (double)atom->poly->length;
    }
    flint_free(degrees);
}

static void mark_rebound(bool *rebound, node_map *seen, const formula *f)
{
    if (!f->quantified || node_map_find(seen, f) != NULL)
        return;
    node_map_add(seen, f, NULL, 0);
    if (qe_is_quantifier(f))
        rebound[f->variable] = true;
    for (slong i = 0; i < f->count; i++)
        mark_rebound(rebound, seen, f->children[i]);
}

/* About how many terms substituting from this equation writes; infinite if it does not give the variable. */
static double substitution_size(const formula *equation, slong variable, const body_survey *survey)
{
    const poly_ring *ring = equation->ring;
    if (survey->rooted[variable] || fmpz_mpoly_degree_si(equation->poly, variable, ring->z) != 1)
        return INFINITY;
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, ring->z);
    poly_coefficient(coefficient, equation->poly, variable, 1, ring);
    bool usable = fmpz_mpoly_is_fmpz(coefficient, ring->z);
    fmpz_mpoly_clear(coefficient, ring->z);
    for (slong i = 0; i < ring->count && usable; i++)
        usable = !survey->rebound[i] || fmpz_mpoly_degree_si(equation->poly, i, ring->z) < 1;
    double size = survey->terms[variable] * (double)fmpz_mpoly_total_degree_si(equation->poly, ring->z);
    for (slong k = 1; k <= survey->degrees[variable] && size < SUBSTITUTION_TERM_LIMIT; k++)
        size *= (double)(FLINT_MAX(equation->poly->length, 2) - 2 + k) / (double)k;
    return usable ? size : INFINITY;
}

/* The degree of a term in the block's variables. */
static slong bound_degree(const formula *atom, slong term, const quantifier_block *block)
{
    slong degree = 0;
    for (slong j = 0; j < block->count; j++)
        degree += fmpz_mpoly_get_term_var_exp_si(atom->poly, term, block->variables[j], atom->ring->z);
    return degree;
}

static bool is_affine(const formula *atom, const quantifier_block *block)
{
    bool affine = true;
    for (slong term = 0; term < atom->poly->length; term++)
        affine = affine && bound_degree(atom, term, block) <= 1;
    return affine;
}

/* Whether the atom's leading form in the block is a sum of the squares of all its variables. */
static bool is_round(const formula *atom, const quantifier_block *block)
{
    slong squares = 0;
    for (slong term = 0; atom->kind == FORMULA_ATOM && term < atom->poly->length; term++) {
        slong degree = bound_degree(atom, term, block);
        bool square = false;
        for (slong j = 0; j < block->count && degree == 2; j++)
            square |=
                fmpz_mpoly_get_term_var_exp_si(atom->poly, term, block->variables[j], atom->ring->z) == 2;
        if (degree >= 2 && !square)
            return false;
        squares += square ? fmpz_sgn(atom->poly->coeffs + term) : 0;
    }
    return FLINT_ABS(squares) == block->count;
}

/* Variant elimination must see that its fibres are bounded, and a curved substitution would hide their
 * sphere. */
static bool needs_its_sphere(const quantifier_block *block, const formula *body, const body_survey *survey)
{
    slong occurring = 0;
    for (slong i = 0; i < body->ring->count; i++)
        occurring += survey->degrees[i] > 0;
    bool found = false;
    for (slong i = 0; i < body->count && block->count > 2 && occurring > block->count && !body->quantified;
         i++)
        found = found || is_round(body->children[i], block);
    return found;
}

/* The conjunction with its cheapest linear equation substituted, or NULL if it has none. */
static formula *use_linear_equation(const quantifier_block *block, const formula *body)
{
    slong width = body->ring->count;
    body_survey survey = {array_new(bool, width), array_new(bool, width), array_new(slong, width),
                          array_new(double, width)};
    node_map seen = {0};
    formula_visit_atoms(body, survey_atom, &survey);
    mark_rebound(survey.rebound, &seen, body);
    node_map_clear(&seen);
    bool keeps_sphere = needs_its_sphere(block, body, &survey);
    const formula *equation = NULL;
    slong variable = -1;
    double least = SUBSTITUTION_TERM_LIMIT;
    for (slong i = 0; i < FLINT_MAX(body->count, 1); i++) {
        const formula *part = body->count > 0 ? body->children[i] : body;
        if (part->kind != FORMULA_ATOM ||
            part->relation != (block->kind == FORMULA_EXISTS ? RELATION_EQ : RELATION_NE) ||
            (keeps_sphere && !is_affine(part, block)))
            continue;
        for (slong j = 0; j < block->count; j++) {
            double size = substitution_size(part, block->variables[j], &survey);
            if (size < least) {
                least = size;
                equation = part;
                variable = block->variables[j];
            }
        }
    }
    flint_free(survey.terms);
    flint_free(survey.degrees);
    flint_free(survey.rooted);
    flint_free(survey.rebound);
    return equation != NULL ? qe_solve_linear(body, equation->poly, variable) : NULL;
}

typedef struct {
    node_map done;
    rq_status status;
    bool substituted;
    rq_context *context;
} normalizer;

static formula *bind(normalizer *work, const quantifier_block *block, const formula *body);

/* Labels each part with the first part that variables of the block tie it to, or -1 if it has none. */
static void label_components(slong *labels, const quantifier_block *block, const formula *junction)
{
    slong *owners = array_new(slong, block->count); /* a part that has the variable, plus 1 */
    for (slong i = 0; i < junction->count; i++) {
        bool *used = qe_free_variables(junction->children[i]);
        labels[i] = -1;
        for (slong j = 0; j < block->count; j++) {
            if (!used[block->variables[j]])
                continue;
            owners[j] = owners[j] > 0 ? owners[j] : i + 1;
            labels[i] = labels[i] < 0 ? i : labels[i];
            slong low = FLINT_MIN(labels[i], labels[owners[j] - 1]);
            slong high = FLINT_MAX(labels[i], labels[owners[j] - 1]);
            for (slong k = high; k <= i && low != high; k++)
                labels[k] = labels[k] == high ? low : labels[k];
        }
        flint_free(used);
    }
    flint_free(owners);
}

static formula *bind_components(normalizer *work, const quantifier_block *block, const formula *junction)
{
    slong *labels = array_new(slong, junction->count);
    formula **parts = array_new(formula *, junction->count);
    formula **members = array_new(formula *, junction->count);
    label_components(labels, block, junction);
    slong count = 0;
    for (slong i = 0; i < junction->count; i++) {
        if (labels[i] < 0)
            parts[count++] = formula_retain(junction->children[i]);
        if (labels[i] != i)
            continue;
        slong size = 0;
        for (slong j = i; j < junction->count; j++) {
            if (labels[j] == i)
                members[size++] = formula_retain(junction->children[j]);
        }
        formula *component = formula_join(junction->ring, junction->kind, members, size);
        parts[count++] =
            size > 1 ? quantifier_block_wrap(block, formula_retain(component)) : bind(work, block, component);
        formula_release(component);
    }
    formula *joined = formula_join(junction->ring, junction->kind, parts, count);
    flint_free(members);
    flint_free(parts);
    flint_free(labels);
    return joined;
}

static formula *bind_branches(normalizer *work, const quantifier_block *block, const formula *junction)
{
    formula **parts = array_new(formula *, junction->count);
    for (slong i = 0; i < junction->count; i++)
        parts[i] = bind(work, block, junction->children[i]);
    formula *joined = formula_join(junction->ring, junction->kind, parts, junction->count);
    flint_free(parts);
    return joined;
}

static formula *bind(normalizer *work, const quantifier_block *block, const formula *body)
{
    formula_kind tying = block->kind == FORMULA_EXISTS ? FORMULA_AND : FORMULA_OR;
    if (work->status == RQ_OK)
        work->status = context_poll(work->context);
    if (work->status != RQ_OK)
        return formula_retain(body);
    if (body->kind == FORMULA_AND + FORMULA_OR - tying && body->size < SPLIT_SIZE_LIMIT)
        return bind_branches(work, block, body);
    formula *solved =
        body->kind == tying || body->kind == FORMULA_ATOM ? use_linear_equation(block, body) : NULL;
    work->substituted = work->substituted || solved != NULL;
    if (solved == NULL && body->kind == tying)
        solved = qe_reduce_by_equations(block, body);
    if (solved != NULL) {
        formula *bound = bind(work, block, solved);
        formula_release(solved);
        return bound;
    }
    return body->kind == tying ? bind_components(work, block, body)
                               : quantifier_block_wrap(block, formula_retain(body));
}

static formula *normalize(normalizer *work, const formula *f)
{
    if (!f->quantified)
        return formula_retain(f);
    const node_entry *known = node_map_find(&work->done, f);
    if (known != NULL)
        return formula_retain(known->image);
    formula *normal;
    if (qe_is_quantifier(f)) {
        quantifier_block block;
        quantifier_block_init(&block, f);
        formula *body = normalize(work, block.body);
        normal = bind(work, &block, body);
        formula_release(body);
        quantifier_block_clear(&block);
    } else {
        formula **parts = array_new(formula *, f->count);
        for (slong i = 0; i < f->count; i++)
            parts[i] = normalize(work, f->children[i]);
        normal = formula_join(f->ring, f->kind, parts, f->count);
        flint_free(parts);
    }
    node_map_add(&work->done, f, normal, 0);
    return normal;
}

rq_status qe_normalize(formula **out, const formula *input, rq_context *context)
{
    normalizer work = {.context = context};
    formula *start = formula_negation_normal(input);
    *out = normalize(&work, start);
    node_map_clear(&work.done);
    formula_release(start);
    if (work.status != RQ_OK) {
        formula_release(*out);
        *out = NULL;
    } else if (work.substituted) {
        context_method(context, "linear substitution");
    }
    return work.status;
}
