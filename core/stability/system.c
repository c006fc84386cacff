/* Making, copying and restricting systems. */
#include "stability/system.h"

#include "base/array.h"
#include "base/poly.h"
#include "base/text.h"
#include "stability/criteria/symbol.h"

/* Adds prefix + name, lengthened until no other variable has it. */
static void add_fresh_name(name_table *names, const char *prefix, const char *name)
{
    text_buffer text;
    text_init(&text);
    text_format(&text, "%s%s", prefix, name);
    while (name_table_find(names, text.data, text.length) >= 0)
        text_append(&text, "_");
    name_table_add(names, text.data, text.length);
    text_clear(&text);
}

static rq_system *allocate(system_kind kind, const poly_ring *parameters, const poly_ring *ring,
                           char *const *frequency_names, slong frequencies)
{
    rq_system *system = array_new(rq_system, 1);
    system->kind = kind;
    system->parameters = ring_retain(parameters);
    system->ring = ring_retain(ring);
    system->frequencies = frequencies;
    system->frequency_names = array_new(char *, frequencies);
    system->scales = _fmpq_vec_init(frequencies + 1);
    for (slong k = 0; k < frequencies; k++) {
        system->frequency_names[k] = text_copy(frequency_names[k]);
        fmpq_one(system->scales + k);
    }
    fmpz_mpoly_init(system->characteristic, ring->z);
    poly_set_init(&system->denominators, ring);
    for (int i = 0; i < 2; i++) {
        fmpz_mpoly_init(system->radius + i, ring->z);
        fmpz_mpoly_one(system->radius + i, ring->z);
    }
    fmpz_mpoly_init(system->integrator, ring->z);
    fmpz_mpoly_init(system->spectrum, ring->z);
    fmpz_mpoly_init(system->worst_of, ring->z);
    system->helpers = array_new(system_helper, parameters->count);
    system->domain = formula_constant(ring, true);
    system->worst_at_zero = formula_constant(ring, false);
    return system;
}

rq_system *system_new(system_kind kind, const poly_ring *parameters, const name_table *frequencies,
                      const char *variable)
{
    static const char *const prefixes[] = {"cos_", "sin_", "tan_half_", "wave_"};
    name_table names;
    name_table_init(&names);
    for (slong i = 0; i < parameters->count; i++)
        add_fresh_name(&names, "", parameters->names[i]);
    for (slong i = 0; i < 4 * frequencies->length; i++)
        add_fresh_name(&names, prefixes[i % 4], frequencies->items[i / 4]);
    add_fresh_name(&names, "", strcmp(variable, "lambda") != 0 ? "lambda" : "mu");
    add_fresh_name(&names, "", variable);
    add_fresh_name(&names, "", "I");
    poly_ring *ring = ring_new(names.length, (const char *const *)names.items);
    rq_system *system = allocate(kind, parameters, ring, frequencies->items, frequencies->length);
    ring_release(ring);
    name_table_clear(&names);
    return system;
}

static void move_poly(fmpz_mpoly_t out, const rq_system *to, const fmpz_mpoly_t poly, const rq_system *from)
{
    if (to->ring == from->ring)
        fmpz_mpoly_set(out, poly, to->ring->z);
    else
        poly_map(out, to->ring, poly, from->ring, NULL);
}

static void copy_helper(rq_system *copy, const system_helper *helper, const rq_system *system)
{
    system_helper *made = copy->helpers + copy->helper_count++;
    *made = (system_helper){.index = helper->index, .zero_matters = helper->zero_matters};
    fmpz_mpoly_init(made->above, copy->ring->z);
    fmpz_mpoly_init(made->below, copy->ring->z);
    move_poly(made->above, copy, helper->above, system);
    move_poly(made->below, copy, helper->below, system);
}

/* `dropped` marks the helpers that the rings lack, and may be NULL. */
static rq_system *copy_into(const rq_system *system, const poly_ring *parameters, const poly_ring *ring,
                            const bool *dropped)
{
    rq_system *copy = allocate(system->kind, parameters, ring, system->frequency_names, system->frequencies);
    for (slong k = 0; k < system->frequencies; k++)
        fmpq_set(copy->scales + k, system->scales + k);
    move_poly(copy->characteristic, copy, system->characteristic, system);
    move_poly(copy->integrator, copy, system->integrator, system);
    move_poly(copy->worst_of, copy, system->worst_of, system);
    move_poly(copy->spectrum, copy, system->spectrum, system);
    for (int i = 0; i < 2; i++) {
        move_poly(copy->radius + i, copy, system->radius + i, system);
        copy->stencil[i] = system->stencil[i] == NULL ? NULL : text_copy(system->stencil[i]);
    }
    poly_set_append_all(&copy->denominators, &system->denominators);
    for (slong i = 0; i < system->helper_count; i++) {
        if (dropped == NULL || !dropped[i])
            copy_helper(copy, system->helpers + i, system);
    }
    formula_release(copy->domain);
    copy->domain = formula_map(system->domain, ring, NULL);
    formula_release(copy->worst_at_zero);
    copy->worst_at_zero = formula_map(system->worst_at_zero, ring, NULL);
    copy->coupled = system->coupled;
    copy->ignores_zero = system->ignores_zero;
    copy->composed = system->composed;
    copy->deferred = system->deferred;
    return copy;
}

rq_system *system_copy(const rq_system *system)
{
    return copy_into(system, system->parameters, system->ring, NULL);
}

rq_system *system_without_helpers(const rq_system *system, const bool *dropped)
{
    slong first = system->parameters->count - system->helper_count;
    slong *kept = array_new(slong, system->ring->count);
    slong count = 0;
    for (slong v = 0; v < system->ring->count; v++) {
        if (v < first || v >= system->parameters->count || !dropped[v - first])
            kept[count++] = v;
    }
    poly_ring *ring = ring_select(system->ring, kept, count);
    poly_ring *parameters =
        ring_select(system->ring, kept, system->parameters->count + count - system->ring->count);
    rq_system *copy = copy_into(system, parameters, ring, dropped);
    ring_release(ring);
    ring_release(parameters);
    flint_free(kept);
    return copy;
}

void system_mark_variables(bool *used, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    poly_mark_variables(used, system->characteristic, ring);
    poly_mark_variables(used, system->integrator, ring);
    poly_mark_variables(used, system->spectrum, ring);
    for (int i = 0; i < 2; i++)
        poly_mark_variables(used, system->radius + i, ring);
    for (slong i = 0; i < system->denominators.count; i++)
        poly_mark_variables(used, system->denominators.items + i, ring);
    formula_mark_free(used, system->domain);
    formula_mark_free(used, system->worst_at_zero);
    for (slong i = system->helper_count - 1; i >= 0; i--) {
        if (!used[system->parameters->count - system->helper_count + i])
            continue;
        poly_mark_variables(used, system->helpers[i].above, ring);
        poly_mark_variables(used, system->helpers[i].below, ring);
    }
}

void rq_system_free(rq_system *system)
{
    if (system == NULL)
        return;
    for (slong k = 0; k < system->frequencies; k++)
        flint_free(system->frequency_names[k]);
    flint_free(system->frequency_names);
    _fmpq_vec_clear(system->scales, system->frequencies + 1);
    fmpz_mpoly_clear(system->characteristic, system->ring->z);
    poly_set_clear(&system->denominators);
    fmpz_mpoly_clear(system->integrator, system->ring->z);
    fmpz_mpoly_clear(system->worst_of, system->ring->z);
    fmpz_mpoly_clear(system->spectrum, system->ring->z);
    for (int i = 0; i < 2; i++) {
        fmpz_mpoly_clear(system->radius + i, system->ring->z);
        flint_free(system->stencil[i]);
    }
    for (slong i = 0; i < system->helper_count; i++) {
        fmpz_mpoly_clear(system->helpers[i].above, system->ring->z);
        fmpz_mpoly_clear(system->helpers[i].below, system->ring->z);
    }
    flint_free(system->helpers);
    formula_release(system->domain);
    formula_release(system->worst_at_zero);
    ring_release(system->parameters);
    ring_release(system->ring);
    flint_free(system);
}

const char *rq_system_parameter(const rq_system *system, size_t index)
{
    size_t count = system->parameters->count - system->helper_count;
    return index < count ? system->parameters->names[index] : NULL;
}

const char *rq_system_frequency(const rq_system *system, size_t index)
{
    return index < (size_t)system->frequencies ? system->frequency_names[index] : NULL;
}

bool rq_system_is_coupled(const rq_system *system)
{
    return system->coupled && system_degree(system) > 1;
}

const char *rq_system_variable(const rq_system *system)
{
    return system->ring->names[system_variable(system)];
}

static slong degree_in(const fmpz_mpoly_t poly, slong variable, const rq_system *system)
{
    return fmpz_mpoly_degree_si(poly, variable, system->ring->z);
}

slong system_degree(const rq_system *system)
{
    if (!system->deferred)
        return degree_in(system->characteristic, system_variable(system), system);
    return degree_in(system->integrator, system_variable(system), system) *
           degree_in(system->spectrum, system_eigenvalue(system), system);
}

/* The number of products of `degree` out of `terms`, with repeats. */
static double products(slong terms, slong degree)
{
    double count = 1;
    for (slong i = 1; i <= degree; i++)
        count = count * (double)(terms + i - 1) / (double)i;
    return count;
}

double system_expanded_terms(const rq_system *system)
{
    slong stages = degree_in(system->integrator, system_eigenvalue(system), system);
    slong order = degree_in(system->spectrum, system_eigenvalue(system), system);
    double box = 1;
    double own = 1;
    for (slong v = 0; v < system->ring->count; v++) {
        if (v == system_eigenvalue(system))
            continue;
        slong outer = order * degree_in(system->integrator, v, system);
        box *= (double)(1 + outer + stages * degree_in(system->spectrum, v, system));
        own *= (double)(1 + outer);
    }
    return FLINT_MIN(box, own * products(system->spectrum->length, stages));
}

/* The resultant of `poly` and `linear`, which has degree 1 in the eigenvalue, up to its sign. */
static void substitute_root(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const fmpz_mpoly_t linear,
                            const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t above;
    fmpz_mpoly_t below;
    fmpz_mpoly_init(above, ring->z);
    fmpz_mpoly_init(below, ring->z);
    poly_coefficient(above, linear, system_eigenvalue(system), 0, ring);
    poly_coefficient(below, linear, system_eigenvalue(system), 1, ring);
    fmpz_mpoly_neg(above, above, ring->z);
    fmpz_mpoly_set(out, poly, ring->z);
    poly_substitute_ratio(out, system_eigenvalue(system), above, below, ring);
    fmpz_mpoly_clear(above, ring->z);
    fmpz_mpoly_clear(below, ring->z);
}

void system_expand(rq_system *system)
{
    slong eigenvalue = system_eigenvalue(system);
    fmpz_mpoly_struct *out = system->characteristic;
    slong order = degree_in(system->integrator, system_variable(system), system) *
                  degree_in(system->spectrum, eigenvalue, system);
    if (degree_in(system->spectrum, eigenvalue, system) == 1)
        substitute_root(out, system->integrator, system->spectrum, system);
    else if (degree_in(system->integrator, eigenvalue, system) == 1)
        substitute_root(out, system->spectrum, system->integrator, system);
    else if (!fmpz_mpoly_resultant(out, system->integrator, system->spectrum, eigenvalue, system->ring->z))
        flint_abort(); /* only exponents beyond a word make it fail, and the readers limit degrees */
    symbol_reduce(out, system);
    symbol_lower(out, system);
    poly_remove_content(out, system->ring);
    /* An eigenvalue that is always a pole of the integrator makes the scheme singular everywhere. */
    if (degree_in(out, system_variable(system), system) < order)
        fmpz_mpoly_zero(out, system->ring->z);
    system->deferred = false;
}

/* Whether the substitution keeps both degrees in the eigenvalue, so that it commutes with the resultant. If
 * not, it is not made. */
static bool substitute_composition(rq_system *system, slong parameter, const fmpz_mpoly_t above,
                                   const fmpz_mpoly_t below)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_struct *parts[] = {system->integrator, system->spectrum};
    poly_set images;
    poly_set_init(&images, ring);
    bool kept = true;
    for (int i = 0; i < 2; i++) {
        poly_set_append(&images, parts[i]);
        poly_substitute_ratio(images.items + i, parameter, above, below, ring);
        poly_remove_content(images.items + i, ring);
        for (slong v = system_eigenvalue(system); v <= system_variable(system); v++)
            kept &= degree_in(images.items + i, v, system) == degree_in(parts[i], v, system);
    }
    for (int i = 0; i < 2 && kept; i++)
        fmpz_mpoly_swap(parts[i], images.items + i, ring->z);
    poly_set_clear(&images);
    return kept;
}

/* Keeps the value of the quotient of the two polynomials. */
static void substitute_quotient(fmpz_mpoly_struct *const *parts, slong parameter, const fmpz_mpoly_t above,
                                const fmpz_mpoly_t below, const rq_system *system)
{
    slong degrees[2];
    for (int i = 0; i < 2; i++) {
        degrees[i] = degree_in(parts[i], parameter, system);
        poly_substitute_ratio(parts[i], parameter, above, below, system->ring);
    }
    for (int i = 0; i < 2; i++) {
        for (slong k = degrees[i]; k < degrees[1 - i]; k++)
            fmpz_mpoly_mul(parts[i], parts[i], below, system->ring->z);
    }
}

typedef struct {
    slong parameter;
    const fmpz_mpoly_struct *above, *below;
} replacement;

static void substitute_conditions(rq_system *system, replacement *r)
{
    for (slong i = 0; i < system->denominators.count; i++)
        poly_substitute_ratio(system->denominators.items + i, r->parameter, r->above, r->below, system->ring);
    substitute_quotient((fmpz_mpoly_struct *[]){system->radius, system->radius + 1}, r->parameter, r->above,
                        r->below, system);
    for (slong i = 0; i < system->helper_count; i++)
        substitute_quotient((fmpz_mpoly_struct *[]){system->helpers[i].above, system->helpers[i].below},
                            r->parameter, r->above, r->below, system);
    formula *domain = formula_substitute_ratio(system->domain, r->parameter, r->above, r->below);
    formula_release(system->domain);
    system->domain = domain;
    formula *worst = r->parameter < system->parameters->count
                         ? formula_substitute_ratio(system->worst_at_zero, r->parameter, r->above, r->below)
                         : formula_constant(system->ring, false);
    formula_release(system->worst_at_zero);
    system->worst_at_zero = worst;
    poly_substitute_ratio(system->worst_of, r->parameter, r->above, r->below, system->ring);
    poly_remove_content(system->worst_of, system->ring);
}

void system_substitute(rq_system *system, slong parameter, const fmpz_mpoly_t numerator,
                       const fmpz_t denominator)
{
    const poly_ring *ring = system->ring;
    slong degree = system_degree(system);
    fmpz_mpoly_t below;
    fmpz_mpoly_init(below, ring->z);
    fmpz_mpoly_set_fmpz(below, denominator, ring->z);
    if (system->composed && !substitute_composition(system, parameter, numerator, below)) {
        if (system->deferred)
            system_expand(system);
        system->composed = false;
        fmpz_mpoly_zero(system->integrator, ring->z);
        fmpz_mpoly_zero(system->spectrum, ring->z);
    }
    poly_substitute_ratio(system->characteristic, parameter, numerator, below, ring);
    poly_remove_content(system->characteristic, ring);
    substitute_conditions(system, &(replacement){parameter, numerator, below});
    fmpz_mpoly_clear(below, ring->z);
    if (system->kind == SYSTEM_VON_NEUMANN && system_degree(system) < degree)
        fmpz_mpoly_zero(system->characteristic, ring->z);
}

rq_system *system_at(const rq_system *system, const fmpq *values)
{
    rq_system *copy = system_copy(system);
    fmpz_mpoly_t numerator;
    fmpz_mpoly_init(numerator, system->ring->z);
    for (slong i = 0; i < system->parameters->count; i++) {
        fmpz_mpoly_set_fmpz(numerator, fmpq_numref(values + i), system->ring->z);
        system_substitute(copy, i, numerator, fmpq_denref(values + i));
    }
    fmpz_mpoly_clear(numerator, system->ring->z);
    if (copy->deferred)
        system_expand(copy);
    return copy;
}

void system_radius(fmpq_t radius, const rq_system *fixed)
{
    fmpz_mpoly_get_fmpz(fmpq_numref(radius), fixed->radius, fixed->ring->z);
    fmpz_mpoly_get_fmpz(fmpq_denref(radius), fixed->radius + 1, fixed->ring->z);
    fmpq_canonicalise(radius);
}

formula *system_at_zero_frequency(const rq_system *system)
{
    const poly_ring *ring = system->ring;
    formula *zero = formula_constant(ring, true);
    fmpz_mpoly_t symbol;
    fmpz_mpoly_t cosines;
    fmpz_mpoly_init(symbol, ring->z);
    fmpz_mpoly_init(cosines, ring->z);
    for (slong k = 0; k < system->frequencies; k++) {
        fmpz_mpoly_gen(symbol, system_wave(system, k), ring->z);
        fmpz_mpoly_pow_fmpz(symbol, symbol, fmpq_denref(system->scales + k), ring->z);
        fmpz_mpoly_sub_ui(symbol, symbol, 1, ring->z);
        symbol_norm(symbol, symbol, system);
        symbol_to_trigonometric(cosines, symbol, symbol, system);
        zero = formula_and(zero, formula_atom(ring, cosines, RELATION_EQ));
    }
    fmpz_mpoly_clear(symbol, ring->z);
    fmpz_mpoly_clear(cosines, ring->z);
    return zero;
}
