/* A formula as an SMT-LIB 2.6 script. The standard has neither powers nor roots, so a power is written as a
 * product and a root atom as its definition with quantifiers. */
#include "formula/print.h"

#include "base/array.h"
#include "formula/root_atom.h"

static void write_formula(text_buffer *out, const formula *f);

/* Bars quote any symbol but do not make it another one, so a name that SMT-LIB uses itself gets a mark. */
static void write_symbol(text_buffer *out, const char *name)
{
    static const char *const taken[] = {"_",    "abs",    "as",     "assert",  "distinct", "div", "echo",
                                        "exit", "is_int", "ite",    "match",   "mod",      "par", "pop",
                                        "push", "reset",  "to_int", "to_real", "xor"};
    bool simple =
        name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")] == '\0';
    bool reserved = false;
    for (size_t i = 0; i < sizeof taken / sizeof *taken; i++)
        reserved = reserved || strcmp(taken[i], name) == 0;
    text_format(out, reserved ? "%s!" : simple ? "%s" : "|%s|", name);
}

/* Each of the symbols begins with a space. */
static void write_term(text_buffer *out, const fmpz_t magnitude, const slong *exponents,
                       const text_buffer *symbols, const poly_ring *ring)
{
    slong degree = 0;
    for (slong i = 0; i < ring->count; i++)
        degree += exponents[i];
    bool numeral = degree == 0 || !fmpz_is_one(magnitude);
    text_append(out, degree + numeral > 1 ? "(* " : "");
    if (numeral)
        text_append_fmpz(out, magnitude);
    slong first = !numeral;
    for (slong i = 0; i < ring->count; i++) {
        for (slong k = 0; k < exponents[i]; k++) {
            text_append_bytes(out, symbols[i].data + first, symbols[i].length - first);
            first = 0;
        }
    }
    text_append(out, degree + numeral > 1 ? ")" : "");
}

/* The sum of the magnitudes of the terms that have this sign. */
static void write_side(text_buffer *out, const formula *atom, int sign)
{
    const fmpz_mpoly_struct *poly = atom->poly;
    slong count = 0;
    for (slong i = 0; i < poly->length; i++)
        count += fmpz_sgn(poly->coeffs + i) == sign;
    slong *exponents = array_new(slong, atom->ring->count);
    text_buffer *symbols = array_new(text_buffer, atom->ring->count);
    for (slong i = 0; i < atom->ring->count; i++) {
        text_init(symbols + i);
        text_append(symbols + i, " ");
        write_symbol(symbols + i, atom->ring->names[i]);
    }
    fmpz_t magnitude;
    fmpz_init(magnitude);
    text_append(out, count == 0 ? " 0" : count > 1 ? " (+" : "");
    for (slong i = 0; i < poly->length; i++) {
        if (fmpz_sgn(poly->coeffs + i) != sign)
            continue;
        fmpz_abs(magnitude, poly->coeffs + i);
        fmpz_mpoly_get_term_exp_si(exponents, poly, i, atom->ring->z);
        text_append(out, " ");
        write_term(out, magnitude, exponents, symbols, atom->ring);
    }
    text_append(out, count > 1 ? ")" : "");
    fmpz_clear(magnitude);
    for (slong i = 0; i < atom->ring->count; i++)
        text_clear(symbols + i);
    flint_free(symbols);
    flint_free(exponents);
}

static void write_compound(text_buffer *out, const formula *f)
{
    static const char *const operators[] = {
        [FORMULA_NOT] = "not", [FORMULA_AND] = "and",       [FORMULA_OR] = "or",
        [FORMULA_IFF] = "=",   [FORMULA_EXISTS] = "exists", [FORMULA_FORALL] = "forall"};
    text_format(out, "(%s", operators[f->kind]);
    if (f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL) {
        text_append(out, " ((");
        write_symbol(out, f->ring->names[f->variable]);
        text_append(out, " Real))");
    }
    for (slong i = 0; i < f->count; i++) {
        text_append(out, " ");
        write_formula(out, f->children[i]);
    }
    text_append(out, ")");
}

static void write_formula(text_buffer *out, const formula *f)
{
    static const char *const relations[] = {NULL, "<", "=", "<=", ">", "distinct", ">="};
    if (f->kind == FORMULA_TRUE || f->kind == FORMULA_FALSE) {
        text_append(out, f->kind == FORMULA_TRUE ? "true" : "false");
    } else if (f->kind == FORMULA_ATOM) {
        text_format(out, "(%s", relations[f->relation]);
        write_side(out, f, 1);
        write_side(out, f, -1);
        text_append(out, ")");
    } else if (f->kind == FORMULA_ROOT) {
        formula *definition = root_atom_definition(f);
        write_formula(out, definition);
        formula_release(definition);
    } else {
        write_compound(out, f);
    }
}

static bool has_root_atom(const formula *f)
{
    bool found = f->kind == FORMULA_ROOT;
    for (slong i = 0; i < f->count && !found; i++)
        found = has_root_atom(f->children[i]);
    return found;
}

void formula_write_smtlib(text_buffer *out, const formula *f)
{
    bool *free_variables = array_new(bool, f->ring->count);
    formula_mark_free(free_variables, f);
    text_format(out, "(set-logic %s)\n", formula_has_quantifier(f) || has_root_atom(f) ? "NRA" : "QF_NRA");
    for (slong i = 0; i < f->ring->count; i++) {
        if (!free_variables[i])
            continue;
        text_append(out, "(declare-const ");
        write_symbol(out, f->ring->names[i]);
        text_append(out, " Real)\n");
    }
    text_append(out, "(assert ");
    write_formula(out, f);
    text_append(out, ")\n(check-sat)\n");
    flint_free(free_variables);
}
