/* Numbers, formulas and strings in responses. */
#include "smt/run.h"

#include "base/array.h"
#include "formula/root_atom.h"

static void write_rational(text_buffer *out, const fmpz_t numerator, const fmpz_t denominator,
                           const char *suffix)
{
    fmpz_t magnitude;
    fmpz_init(magnitude);
    fmpz_abs(magnitude, numerator);
    bool whole = denominator == NULL || fmpz_is_one(denominator);
    text_format(out, "%s%s", fmpz_sgn(numerator) < 0 ? "(- " : "", whole ? "" : "(/ ");
    text_append_fmpz(out, magnitude);
    if (!whole) {
        text_format(out, "%s ", suffix);
        text_append_fmpz(out, denominator);
    }
    text_format(out, "%s%s%s", suffix, whole ? "" : ")", fmpz_sgn(numerator) < 0 ? ")" : "");
    fmpz_clear(magnitude);
}

/* (root-obj P k) is the k-th smallest real root of P in x. The standard has no way to write it. */
static rq_status write_root(text_buffer *out, algebraic *number, rq_context *context)
{
    const fmpz_poly_struct *poly = algebraic_poly(number);
    text_append(out, "(root-obj (+");
    for (slong k = poly->length - 1; k >= 0; k--) {
        if (fmpz_is_zero(poly->coeffs + k))
            continue;
        bool scaled = k > 0 && !fmpz_is_one(poly->coeffs + k);
        text_append(out, scaled ? " (* " : " ");
        if (scaled || k == 0)
            write_rational(out, poly->coeffs + k, NULL, "");
        text_append(out, scaled ? " " : "");
        if (k > 0)
            text_format(out, k > 1 ? "(^ x %ld)" : "x", k);
        text_append(out, scaled ? ")" : "");
    }
    root_list below;
    root_list_init(&below);
    rq_status status = roots_isolate_between(&below, poly, NULL, number->interval.low, context);
    text_format(out, ") %ld)", below.count + 1);
    root_list_clear(&below);
    return status;
}

rq_status smt_write_number(text_buffer *out, algebraic *number, rq_context *context)
{
    algebraic_minimize(number);
    if (!algebraic_is_rational(number))
        return write_root(out, number, context);
    write_rational(out, fmpq_numref(number->interval.low), fmpq_denref(number->interval.low), ".0");
    return RQ_OK;
}

typedef struct {
    text_buffer *out;
    const bool *is_boolean;
    slong boolean_count; /* a root's definition adds real variables after these */
} writer;

static bool is_boolean(const writer *page, slong variable)
{
    return variable < page->boolean_count && page->is_boolean[variable];
}

static void write_term(const writer *page, const formula *atom, slong index)
{
    const poly_ring *ring = atom->ring;
    const fmpz *coefficient = atom->poly->coeffs + index;
    slong *exponents = array_new(slong, ring->count);
    fmpz_mpoly_get_term_exp_si(exponents, atom->poly, index, ring->z);
    slong degree = 0;
    for (slong i = 0; i < ring->count; i++)
        degree += exponents[i];
    bool scaled = degree == 0 || !fmpz_is_one(coefficient);
    text_append(page->out, degree + scaled > 1 ? " (*" : "");
    text_append(page->out, scaled ? " " : "");
    if (scaled)
        write_rational(page->out, coefficient, NULL, ".0");
    for (slong i = 0; i < ring->count; i++) {
        for (slong k = 0; k < exponents[i]; k++)
            text_format(page->out, is_boolean(page, i) ? " (ite %s 1.0 0.0)" : " %s", ring->names[i]);
    }
    text_append(page->out, degree + scaled > 1 ? ")" : "");
    flint_free(exponents);
}

static void write_atom(const writer *page, const formula *atom)
{
    static const char *const relations[] = {NULL, "<", "=", "<=", ">", "distinct", ">="};
    bool plain = atom->relation == RELATION_GT || atom->relation == RELATION_LE;
    for (slong i = 0; i < atom->ring->count && plain; i++) {
        if (is_boolean(page, i) && fmpz_mpoly_is_gen(atom->poly, i, atom->ring->z)) {
            text_format(page->out, atom->relation == RELATION_GT ? "%s" : "(not %s)", atom->ring->names[i]);
            return;
        }
    }
    text_format(page->out, "(%s%s", relations[atom->relation], atom->poly->length > 1 ? " (+" : "");
    for (slong i = 0; i < atom->poly->length; i++)
        write_term(page, atom, i);
    text_append(page->out, atom->poly->length > 1 ? ") 0.0)" : " 0.0)");
}

/* SMT-LIB cannot name a root, so a root atom is written as its definition. */
static void write_formula(const writer *page, const formula *f)
{
    static const char *const operators[] = {
        [FORMULA_FALSE] = "false",    [FORMULA_TRUE] = "true",     [FORMULA_NOT] = "(not",
        [FORMULA_AND] = "(and",       [FORMULA_OR] = "(or",        [FORMULA_IFF] = "(=",
        [FORMULA_EXISTS] = "(exists", [FORMULA_FORALL] = "(forall"};
    if (f->kind == FORMULA_ATOM) {
        write_atom(page, f);
    } else if (f->kind == FORMULA_ROOT) {
        formula *definition = root_atom_definition(f);
        write_formula(page, definition);
        formula_release(definition);
    } else {
        text_append(page->out, operators[f->kind]);
        if (f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL)
            text_format(page->out, " ((%s Real))", f->ring->names[f->variable]);
        for (slong i = 0; i < f->count; i++) {
            text_append(page->out, " ");
            write_formula(page, f->children[i]);
        }
        text_append(page->out, f->count > 0 ? ")" : "");
    }
}

void smt_write_formula(text_buffer *out, const formula *f, const bool *is_boolean)
{
    write_formula(&(writer){out, is_boolean, f->ring->count}, f);
}

void smt_write_string(text_buffer *out, const char *text)
{
    text_append(out, "\"");
    for (; *text != '\0'; text++)
        text_format(out, *text == '"' ? "\"%c" : "%c", (unsigned char)*text < ' ' ? ' ' : *text);
    text_append(out, "\"");
}
