/* A system in words that its author can audit, and the error for a parameter that it lacks. */
#include "base/array.h"
#include "formula/lexer.h"
#include "formula/print.h"
#include "stability/criteria/symbol.h"

/* function(scale * frequency) */
static char *angle_text(const char *function, const fmpq_t scale, const char *frequency)
{
    text_buffer text;
    text_init(&text);
    text_format(&text, "%s(", function);
    if (!fmpz_is_one(fmpq_numref(scale))) {
        text_append_fmpz(&text, fmpq_numref(scale));
        text_append(&text, "*");
    }
    text_append(&text, frequency);
    if (!fmpz_is_one(fmpq_denref(scale))) {
        text_append(&text, "/");
        text_append_fmpz(&text, fmpq_denref(scale));
    }
    text_append(&text, ")");
    return text_release(&text);
}

char *rq_system_auxiliary(const rq_system *system, size_t index, const char **name)
{
    static const char *const functions[] = {"cos", "sin", "tan"};
    if (index >= 3 * (size_t)system->frequencies)
        return NULL;
    slong frequency = (slong)index / 3;
    *name = system->ring->names[system_cosine(system, frequency) + index % 3];
    fmpq_t scale;
    fmpq_init(scale);
    fmpq_div_2exp(scale, system->scales + frequency, index % 3 == 2);
    char *text = angle_text(functions[index % 3], scale, system->frequency_names[frequency]);
    fmpq_clear(scale);
    return text;
}

/* The system's ring with cos(theta) for the name of a cosine, and so on. */
static poly_ring *display_ring(const rq_system *system)
{
    char **names = array_new(char *, system->ring->count);
    for (slong i = 0; i < 3 * system->frequencies; i++) {
        const char *name;
        names[system_cosine(system, i / 3) + i % 3] = rq_system_auxiliary(system, i, &name);
    }
    for (slong v = 0; v < system->ring->count; v++) {
        if (names[v] == NULL)
            names[v] = text_copy(system->ring->names[v]);
    }
    poly_ring *ring = ring_new(system->ring->count, (const char *const *)names);
    for (slong v = 0; v < system->ring->count; v++)
        flint_free(names[v]);
    flint_free(names);
    return ring;
}

/* The characteristic polynomial in sines and cosines, centred on its leading coefficient, and divided by
 * that coefficient's numerical content and sign. */
static void trigonometric_form(fmpq_mpoly_t out, const rq_system *system)
{
    const poly_ring *ring = system->ring;
    fmpz_mpoly_t lead;
    fmpz_t content;
    fmpz_mpoly_init(lead, ring->z);
    fmpz_init(content);
    poly_coefficient(lead, system->characteristic, system_variable(system), system_degree(system), ring);
    symbol_to_trigonometric(out->zpoly, system->characteristic, lead, system);
    poly_coefficient(lead, out->zpoly, system_variable(system), system_degree(system), ring);
    _fmpz_vec_content(content, lead->coeffs, lead->length);
    fmpq_set_si(out->content, fmpz_sgn(lead->coeffs + lead->length - 1), 1);
    if (system->kind == SYSTEM_VON_NEUMANN)
        fmpq_div_fmpz(out->content, out->content, content);
    else
        fmpq_one(out->content);
    fmpq_mpoly_reduce(out, ring->q);
    fmpz_mpoly_clear(lead, ring->z);
    fmpz_clear(content);
}

/* Appends "real + I*(imaginary)", in brackets if it is a sum and `grouped`. */
static void append_complex(text_buffer *text, const fmpq_mpoly_t value, bool grouped,
                           const poly_ring *display)
{
    slong unit = display->count - 1;
    fmpq_mpoly_t part;
    fmpq_mpoly_init(part, display->q);
    grouped &= fmpq_mpoly_length(value, display->q) > 1;
    text_append(text, grouped ? "(" : "");
    const char *plus = "";
    for (ulong power = 0; power < 2; power++) {
        fmpq_mpoly_get_coeff_vars_ui(part, value, &unit, &power, 1, display->q);
        if (fmpq_mpoly_is_zero(part, display->q) && (power == 1 || !fmpq_mpoly_is_zero(value, display->q)))
            continue;
        char *written = polynomial_text(part, display);
        text_format(text, "%s%s%s%s", plus, power == 1 ? "I*(" : "", written, power == 1 ? ")" : "");
        flint_free(written);
        plus = " + ";
    }
    text_append(text, grouped ? ")" : "");
    fmpq_mpoly_clear(part, display->q);
}

static void append_monomial(text_buffer *text, fmpq_mpoly_t coefficient, ulong power,
                            const poly_ring *display)
{
    bool negative = fmpq_mpoly_length(coefficient, display->q) == 1 && fmpq_sgn(coefficient->content) < 0;
    if (negative)
        fmpq_mpoly_neg(coefficient, coefficient, display->q);
    if (text->length > 0 || negative)
        text_append(text, text->length == 0 ? "-" : negative ? " - " : " + ");
    if (power == 0 || !fmpq_mpoly_is_one(coefficient, display->q)) {
        append_complex(text, coefficient, true, display);
        text_append(text, power > 0 ? "*" : "");
    }
    text_append(text, power > 0 ? display->names[display->count - 2] : "");
    if (power > 1)
        text_format(text, "^%lu", power);
}

char *rq_system_characteristic(const rq_system *system)
{
    poly_ring *display = display_ring(system);
    slong variable = system_variable(system);
    text_buffer text;
    fmpq_mpoly_t whole;
    fmpq_mpoly_t coefficient;
    text_init(&text);
    fmpq_mpoly_init(whole, display->q);
    fmpq_mpoly_init(coefficient, display->q);
    trigonometric_form(whole, system);
    for (ulong power = system_degree(system) + 1; power-- > 0;) {
        fmpq_mpoly_get_coeff_vars_ui(coefficient, whole, &variable, &power, 1, display->q);
        if (!fmpq_mpoly_is_zero(coefficient, display->q))
            append_monomial(&text, coefficient, power, display);
    }
    fmpq_mpoly_clear(whole, display->q);
    fmpq_mpoly_clear(coefficient, display->q);
    ring_release(display);
    return text_release(&text);
}

char *rq_system_amplification(const rq_system *system)
{
    if (system->kind != SYSTEM_VON_NEUMANN || system_degree(system) != 1)
        return NULL;
    poly_ring *display = display_ring(system);
    slong variable = system_variable(system);
    text_buffer text;
    fmpq_mpoly_t above;
    fmpq_mpoly_t below;
    text_init(&text);
    fmpq_mpoly_init(above, display->q);
    fmpq_mpoly_init(below, display->q);
    trigonometric_form(above, system);
    fmpq_mpoly_get_coeff_vars_ui(below, above, &variable, &(ulong){1}, 1, display->q);
    fmpq_mpoly_get_coeff_vars_ui(above, above, &variable, &(ulong){0}, 1, display->q);
    fmpq_mpoly_neg(above, above, display->q);
    bool quotient = !fmpq_mpoly_is_one(below, display->q);
    append_complex(&text, above, quotient, display);
    if (quotient) {
        text_append(&text, "/(");
        append_complex(&text, below, false, display);
        text_append(&text, ")");
    }
    fmpq_mpoly_clear(above, display->q);
    fmpq_mpoly_clear(below, display->q);
    ring_release(display);
    return text_release(&text);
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
    for (slong i = 0; i < system->parameters->count; i++)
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
        if (ring_find(system->parameters, name) < 0)
            return refuse_variable(system, name, text, context);
    }
    return RQ_OK;
}
