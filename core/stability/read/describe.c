/* A system in words that its author can audit, and the error for a parameter that it lacks. */
#include "base/poly.h"
#include "formula/lexer.h"
#include "stability/criteria/symbol.h"
#include "stability/read/display.h"

char *rq_system_auxiliary(const rq_system *system, size_t index, const char **name)
{
    size_t functions = 3 * (size_t)system->frequencies;
    if (index >= functions + (size_t)system->helper_count)
        return NULL;
    slong variable = index < functions ? system_cosine(system, (slong)index / 3) + (slong)index % 3
                                       : system->parameters->count - 1 - (slong)(index - functions);
    display d;
    display_init(&d, system, false);
    char *text = text_copy(d.ring->names[variable]);
    display_clear(&d);
    *name = system->ring->names[variable];
    return text;
}

const char *rq_system_eigenvalue(const rq_system *system)
{
    return system->composed ? system->ring->names[system_eigenvalue(system)] : NULL;
}

/* The polynomial in the amplification factor itself, which the tolerance has not scaled. */
static void remove_tolerance(fmpz_mpoly_t out, const fmpz_mpoly_t poly, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_set(out, poly, ring->z);
    if (fmpz_mpoly_equal(system->radius, system->radius + 1, ring->z))
        return;
    slong degree = fmpz_mpoly_degree_si(poly, system_variable(system), ring->z);
    fmpz_mpoly_t factor;
    fmpz_mpoly_init(factor, ring->z);
    fmpz_mpoly_gen(factor, system_variable(system), ring->z);
    fmpz_mpoly_mul(factor, factor, system->radius + 1, ring->z);
    poly_substitute_ratio(out, system_variable(system), factor, system->radius, ring);
    fmpz_mpoly_mul(factor, system->radius, system->radius + 1, ring->z);
    poly_normalize(factor, ring);
    for (slong k = 0; k < degree; k++)
        fmpz_mpoly_divides(out, out, factor, ring->z);
    fmpz_mpoly_clear(factor, ring->z);
}

/* The symbol in sines and cosines, centred on its leading coefficient in `variable`, and divided by that
 * coefficient's numerical content and sign. */
static void trigonometric_form(fmpq_mpoly_t out, const fmpz_mpoly_t scaled, slong variable,
                               const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t symbol;
    fmpz_mpoly_t lead;
    fmpz_t content;
    fmpz_mpoly_init(symbol, ring->z);
    fmpz_mpoly_init(lead, ring->z);
    fmpz_init(content);
    remove_tolerance(symbol, scaled, system);
    slong degree = fmpz_mpoly_degree_si(symbol, variable, ring->z);
    poly_coefficient(lead, symbol, variable, degree, ring);
    symbol_to_trigonometric(out->zpoly, symbol, lead, system);
    poly_coefficient(lead, out->zpoly, variable, degree, ring);
    _fmpz_vec_content(content, lead->coeffs, lead->length);
    fmpq_set_si(out->content, fmpz_sgn(lead->coeffs + lead->length - 1), 1);
    if (system->kind == SYSTEM_VON_NEUMANN)
        fmpq_div_fmpz(out->content, out->content, content);
    else
        fmpq_one(out->content);
    fmpq_mpoly_reduce(out, ring->q);
    fmpz_mpoly_clear(symbol, ring->z);
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_clear(content);
}

static void write_powers(text_buffer *text, const fmpz_mpoly_t symbol, slong variable, const display *d)
{
    const fmpq_mpoly_ctx_struct *q = d->ring->q;
    slong start = text->length;
    fmpq_mpoly_t whole;
    fmpq_mpoly_t coefficient;
    fmpq_mpoly_t one;
    fmpq_mpoly_init(whole, q);
    fmpq_mpoly_init(coefficient, q);
    fmpq_mpoly_init(one, q);
    fmpq_mpoly_one(one, q);
    trigonometric_form(whole, symbol, variable, d->system);
    for (ulong power = fmpq_mpoly_degree_si(whole, variable, q) + 1; power-- > 0;) {
        fmpq_mpoly_get_coeff_vars_ui(coefficient, whole, &variable, &power, 1, q);
        if (fmpq_mpoly_is_zero(coefficient, q))
            continue;
        display_coefficient(text, start, coefficient, one, power > 0, d);
        text_append(text, power > 0 ? d->ring->names[variable] : "");
        if (power > 1)
            text_format(text, d->latex ? "^{%lu}" : "^%lu", power);
    }
    fmpq_mpoly_clear(whole, q);
    fmpq_mpoly_clear(coefficient, q);
    fmpq_mpoly_clear(one, q);
}

static void write_characteristic(text_buffer *text, const display *d)
{
    const rq_system *system = d->system;
    const char *eigenvalue = d->ring->names[system_eigenvalue(system)];
    if (!system->deferred) {
        write_powers(text, system->characteristic, system_variable(system), d);
        return;
    }
    text_format(text, d->latex ? "\\operatorname{Res}_{%s}\\left(" : "resultant(", eigenvalue);
    write_powers(text, system->integrator, system_variable(system), d);
    text_append(text, ", ");
    write_powers(text, system->spectrum, system_eigenvalue(system), d);
    text_format(text, d->latex ? "\\right)" : ", %s)", eigenvalue);
}

/* The root of a polynomial of degree 1 in the variable. */
static void write_root(text_buffer *text, const fmpz_mpoly_t symbol, slong variable, const display *d)
{
    const fmpq_mpoly_ctx_struct *q = d->ring->q;
    fmpq_mpoly_t above;
    fmpq_mpoly_t below;
    fmpq_mpoly_init(above, q);
    fmpq_mpoly_init(below, q);
    trigonometric_form(above, symbol, variable, d->system);
    fmpq_mpoly_get_coeff_vars_ui(below, above, &variable, &(ulong){1}, 1, q);
    fmpq_mpoly_get_coeff_vars_ui(above, above, &variable, &(ulong){0}, 1, q);
    fmpq_mpoly_neg(above, above, q);
    display_quotient(text, above, below, d);
    fmpq_mpoly_clear(above, q);
    fmpq_mpoly_clear(below, q);
}

/* As text, the polynomial. Typeset, its equation, solved for the variable where that is linear. */
static void write_relation(text_buffer *text, const fmpz_mpoly_t symbol, slong variable, const display *d)
{
    if (d->latex && fmpz_mpoly_degree_si(symbol, variable, d->system->ring->z) == 1) {
        text_format(text, "%s = ", d->ring->names[variable]);
        write_root(text, symbol, variable, d);
    } else {
        write_powers(text, symbol, variable, d);
        text_append(text, d->latex ? " = 0" : "");
    }
}

char *rq_system_describe(const rq_system *system, rq_system_part part, rq_format format)
{
    if (format != RQ_FORMAT_TEXT && format != RQ_FORMAT_LATEX)
        return NULL;
    display d;
    text_buffer text;
    display_init(&d, system, format == RQ_FORMAT_LATEX);
    text_init(&text);
    bool one_factor = system->kind == SYSTEM_VON_NEUMANN && system_degree(system) == 1 && !system->deferred;
    if (part == RQ_PART_STENCIL && system->stencil[d.latex] != NULL)
        text_append(&text, system->stencil[d.latex]);
    else if (part == RQ_PART_AMPLIFICATION && one_factor)
        write_root(&text, system->characteristic, system_variable(system), &d);
    else if (part == RQ_PART_CHARACTERISTIC)
        write_characteristic(&text, &d);
    else if (part == RQ_PART_INTEGRATOR && system->composed)
        write_relation(&text, system->integrator, system_variable(system), &d);
    else if (part == RQ_PART_OPERATOR && system->composed)
        write_relation(&text, system->spectrum, system_eigenvalue(system), &d);
    display_clear(&d);
    if (text.length > 0)
        return text_release(&text);
    text_clear(&text);
    return NULL;
}

char *rq_system_characteristic(const rq_system *system)
{
    return rq_system_describe(system, RQ_PART_CHARACTERISTIC, RQ_FORMAT_TEXT);
}

char *rq_system_amplification(const rq_system *system)
{
    return rq_system_describe(system, RQ_PART_AMPLIFICATION, RQ_FORMAT_TEXT);
}

static rq_status refuse_variable(const rq_system *system, const char *name, const char *source,
                                 rq_context *context)
{
    long line = 0;
    long column = 0;
    token_list tokens;
    token_list_init(&tokens);
    bool readable = source != NULL && token_list_read(&tokens, source, context) == RQ_OK;
    for (slong i = 0; readable && i < tokens.length && line == 0; i++) {
        if (tokens.items[i].kind == TOKEN_NAME && !strcmp(tokens.items[i].text, name)) {
            line = tokens.items[i].line;
            column = tokens.items[i].column;
        }
    }
    token_list_clear(&tokens);
    text_buffer known;
    text_init(&known);
    for (slong i = 0; i < system->parameters->count - system->helper_count; i++)
        text_format(&known, "%s%s",
                    i > 0 ? ", " : "write one of its parameters: ", system->parameters->names[i]);
    rq_status status = context_fail_at(context, line, column, "the system has no parameter %s; %s", name,
                                       known.length > 0 ? known.data : "it has none at all, so write true");
    text_clear(&known);
    return status;
}

rq_status rq_system_admits(const rq_system *system, const rq_formula *f, const char *text,
                           rq_context *context)
{
    const char *name;
    for (size_t i = 0; (name = rq_formula_variable(f, i)) != NULL; i++) {
        slong index = ring_find(system->parameters, name);
        if (index < 0 || index >= system->parameters->count - system->helper_count)
            return refuse_variable(system, name, text, context);
    }
    return RQ_OK;
}
