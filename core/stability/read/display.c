/* The names in a display's ring are already written in its format. */
#include "stability/read/display.h"

#include "base/array.h"
#include "formula/notation.h"
#include "formula/print.h"

void display_name(text_buffer *text, const char *name, const display *d)
{
    notation_write_name(text, name, notation_of(d->latex ? RQ_FORMAT_LATEX : RQ_FORMAT_TEXT));
}

static void write_latex_term(text_buffer *text, const fmpq_t size, const slong *powers, const poly_ring *ring)
{
    slong start = text->length;
    if (!fmpz_is_one(fmpq_denref(size))) {
        text_append(text, "\\frac{");
        text_append_fmpz(text, fmpq_numref(size));
        text_append(text, "}{");
        text_append_fmpz(text, fmpq_denref(size));
        text_append(text, "}");
    } else if (!fmpq_is_one(size)) {
        text_append_fmpq(text, size);
    }
    for (slong v = 0; v < ring->count; v++) {
        if (powers[v] > 0)
            text_format(text, "%s%s", text->length > start ? " " : "", ring->names[v]);
        if (powers[v] > 1)
            text_format(text, "^{%ld}", powers[v]);
    }
    text_append(text, text->length == start ? "1" : "");
}

static void write_poly(text_buffer *text, const fmpq_mpoly_t poly, const display *d)
{
    if (!d->latex || poly->zpoly->length == 0) {
        char *written = polynomial_text(poly, d->ring);
        text_append(text, written);
        flint_free(written);
        return;
    }
    slong *powers = array_new(slong, d->ring->count);
    fmpq_t size;
    fmpq_init(size);
    for (slong i = 0; i < poly->zpoly->length; i++) {
        fmpq_mpoly_get_term_coeff_fmpq(size, poly, i, d->ring->q);
        fmpq_mpoly_get_term_exp_si(powers, poly, i, d->ring->q);
        text_append(text, fmpq_sgn(size) < 0 ? (i > 0 ? " - " : "-") : (i > 0 ? " + " : ""));
        fmpq_abs(size, size);
        write_latex_term(text, size, powers, d->ring);
    }
    fmpq_clear(size);
    flint_free(powers);
}

static void write_bracket(text_buffer *text, const char *bracket, const display *d)
{
    text_format(text, "%s%s", !d->latex ? "" : *bracket == '(' ? "\\left" : "\\right", bracket);
}

void display_complex(text_buffer *text, const fmpq_mpoly_t value, bool grouped, const display *d)
{
    const fmpq_mpoly_ctx_struct *q = d->ring->q;
    slong unit = system_unit(d->system);
    fmpq_mpoly_t part;
    fmpq_mpoly_init(part, q);
    grouped &= fmpq_mpoly_length(value, q) > 1;
    if (grouped)
        write_bracket(text, "(", d);
    fmpq_mpoly_get_coeff_vars_ui(part, value, &unit, &(ulong){0}, 1, q);
    bool complex = fmpq_mpoly_degree_si(value, unit, q) > 0;
    if (!complex || !fmpq_mpoly_is_zero(part, q)) {
        write_poly(text, part, d);
        text_append(text, complex ? " + " : "");
    }
    if (complex) {
        fmpq_mpoly_get_coeff_vars_ui(part, value, &unit, &(ulong){1}, 1, q);
        text_append(text, d->latex ? "\\mathrm{i}" : "I*");
        write_bracket(text, "(", d);
        write_poly(text, part, d);
        write_bracket(text, ")", d);
    }
    if (grouped)
        write_bracket(text, ")", d);
    fmpq_mpoly_clear(part, q);
}

void display_quotient(text_buffer *text, const fmpq_mpoly_t above, const fmpq_mpoly_t below, const display *d)
{
    if (fmpq_mpoly_is_one(below, d->ring->q)) {
        display_complex(text, above, false, d);
        return;
    }
    text_append(text, d->latex ? "\\frac{" : "");
    display_complex(text, above, !d->latex, d);
    text_append(text, d->latex ? "}{" : "/(");
    display_complex(text, below, false, d);
    text_append(text, d->latex ? "}" : ")");
}

void display_coefficient(text_buffer *text, slong start, const fmpq_mpoly_t above, const fmpq_mpoly_t below,
                         bool before_factor, const display *d)
{
    const fmpq_mpoly_ctx_struct *q = d->ring->q;
    bool negative = fmpq_mpoly_length(above, q) == 1 && fmpq_sgn(above->content) < 0;
    bool whole = fmpq_mpoly_is_one(below, q);
    fmpq_mpoly_t size;
    fmpq_mpoly_init(size, q);
    fmpq_mpoly_scalar_mul_si(size, above, negative ? -1 : 1, q);
    if (text->length > start || negative)
        text_append(text, text->length == start ? "-" : negative ? " - " : " + ");
    if (!before_factor || !whole || !fmpq_mpoly_is_one(size, q)) {
        if (whole)
            display_complex(text, size, true, d);
        else
            display_quotient(text, size, below, d);
        text_append(text, !before_factor ? "" : d->latex ? " " : "*");
    }
    fmpq_mpoly_clear(size, q);
}

/* The cosine, the sine or the half-angle tangent of a frequency's angle. */
static void write_function(text_buffer *text, slong function, slong frequency, const display *d)
{
    static const char *const functions[] = {"cos", "sin", "tan"};
    fmpq_t scale;
    fmpq_init(scale);
    fmpq_div_2exp(scale, d->system->scales + frequency, function == 2);
    text_format(text, "%s%s(", d->latex ? "\\" : "", functions[function]);
    if (!fmpz_is_one(fmpq_numref(scale))) {
        text_append_fmpz(text, fmpq_numref(scale));
        text_append(text, d->latex ? " " : "*");
    }
    display_name(text, d->system->frequency_names[frequency], d);
    if (!fmpz_is_one(fmpq_denref(scale))) {
        text_append(text, "/");
        text_append_fmpz(text, fmpq_denref(scale));
    }
    text_append(text, ")");
    fmpq_clear(scale);
}

static void write_helper(text_buffer *text, const system_helper *helper, const display *d)
{
    const fmpq_mpoly_ctx_struct *q = d->ring->q;
    fmpq_mpoly_struct parts[2];
    for (int i = 0; i < 2; i++) {
        fmpq_mpoly_init(parts + i, q);
        fmpz_mpoly_set(parts[i].zpoly, i == 0 ? helper->above : helper->below, d->ring->z);
        fmpq_one(parts[i].content);
        fmpq_mpoly_reduce(parts + i, q);
    }
    bool radical = d->latex && helper->index > 0;
    if (radical)
        text_format(text, helper->index == 2 ? "{\\sqrt{" : "{\\sqrt[%ld]{", helper->index);
    else if (helper->index == 0)
        text_append(text, d->latex ? "\\operatorname{sign}(" : "sign(");
    else
        text_append(text, helper->index == 2 ? "sqrt(" : "((");
    display_quotient(text, parts, parts + 1, d);
    text_append(text, radical ? "}}" : ")");
    if (!radical && helper->index > 2)
        text_format(text, "^(1/%ld))", helper->index);
    fmpq_mpoly_clear(parts, q);
    fmpq_mpoly_clear(parts + 1, q);
}

/* A helper is written in the names before it, so the ring is made again after each. */
void display_init(display *d, const rq_system *system, bool latex)
{
    *d = (display){system, latex, NULL};
    slong parameters = system->parameters->count;
    slong count = system->ring->count;
    char **names = array_new(char *, count);
    text_buffer text;
    for (slong v = 0; v < count; v++) {
        text_init(&text);
        if (v >= parameters && v < system_eigenvalue(system) && (v - parameters) % 4 < 3)
            write_function(&text, (v - parameters) % 4, (v - parameters) / 4, d);
        else
            display_name(&text, system->ring->names[v], d);
        names[v] = text_release(&text);
    }
    d->ring = ring_new(count, (const char *const *)names);
    for (slong i = 0; i < system->helper_count && system->helpers[i].below->length > 0; i++) {
        text_init(&text);
        write_helper(&text, system->helpers + i, d);
        flint_free(names[parameters - system->helper_count + i]);
        names[parameters - system->helper_count + i] = text_release(&text);
        ring_release(d->ring);
        d->ring = ring_new(count, (const char *const *)names);
    }
    for (slong v = 0; v < count; v++)
        flint_free(names[v]);
    flint_free((void *)names);
}

void display_clear(display *d)
{
    ring_release(d->ring);
}
