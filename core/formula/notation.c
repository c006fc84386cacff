/* Names and polynomials in each infix notation. */
#include "formula/notation.h"

#include "base/array.h"
#include "formula/place.h"
#include "formula/print.h"
#include "formula/unicode.h"

#include <ctype.h>

static const notation notations[] = {
    [RQ_FORMAT_TEXT] = {RQ_FORMAT_TEXT,
                        {NULL, " < ", " = ", " <= ", " > ", " != ", " >= "},
                        {"false", "true"},
                        "not ",
                        " and ",
                        " or ",
                        " <-> ",
                        "*",
                        "^",
                        "",
                        NULL},
    [RQ_FORMAT_LATEX] = {RQ_FORMAT_LATEX,
                         {NULL, " < ", " = ", " \\le ", " > ", " \\ne ", " \\ge "},
                         {"\\mathrm{false}", "\\mathrm{true}"},
                         "\\lnot ",
                         " \\;\\land\\; ",
                         " \\;\\lor\\; ",
                         " \\;\\leftrightarrow\\; ",
                         " ",
                         "^{",
                         "}",
                         NULL},
    [RQ_FORMAT_SYMPY] = {RQ_FORMAT_SYMPY,
                         {NULL, " < ", ", ", " <= ", " > ", ", ", " >= "},
                         {"false", "true"},
                         "Not",
                         "And",
                         "Or",
                         "Equivalent",
                         "*",
                         "**",
                         "",
                         NULL},
    [RQ_FORMAT_MATHEMATICA] = {RQ_FORMAT_MATHEMATICA,
                               {NULL, " < ", " == ", " <= ", " > ", " != ", " >= "},
                               {"False", "True"},
                               "!",
                               " && ",
                               " || ",
                               " \\[Equivalent] ",
                               "*",
                               "^",
                               "",
                               NULL},
};

const notation *notation_of(rq_format format)
{
    return &notations[format];
}

/* The Greek letter that these bytes spell, in Greek or in ASCII, or 0. */
static uint32_t greek_letter(const char *name, size_t bytes)
{
    uint32_t first = 0;
    if (unicode_decode(&first, name) == bytes && unicode_is_greek(first))
        return first;
    return place_greek_letter(name, bytes);
}

static void write_latex_letter(text_buffer *out, uint32_t letter)
{
    /* TeX has no command for the capitals that look like Latin ones, nor for omicron. */
    static const char latin[] = "AB  EZH IK MN O P  T  X ";
    const char *spelling = unicode_greek_name(letter);
    if (letter < 0x391 + sizeof latin - 1 && latin[letter - 0x391] != ' ')
        text_format(out, "\\mathrm{%c}", latin[letter - 0x391]);
    else
        text_format(out, strcmp(spelling, "omicron") == 0 ? "o" : "{\\%s}", spelling);
}

static void write_latex_word(text_buffer *out, const char *word, size_t bytes)
{
    uint32_t letter = greek_letter(word, bytes);
    if (letter != 0) {
        write_latex_letter(out, letter);
        return;
    }
    bool italic = bytes > 1 && isalpha((unsigned char)word[0]);
    text_append(out, italic ? "\\mathit{" : "");
    for (size_t i = 0; i < bytes;) {
        size_t step = unicode_decode(&letter, word + i);
        i += FLINT_MAX(step, 1);
        if (unicode_is_greek(letter))
            write_latex_letter(out, letter);
        else if (letter < 0x80 && (isalnum((int)letter) || letter == '\''))
            text_format(out, "%c", (char)letter);
        else
            text_append(out, "\\_");
    }
    text_append(out, italic ? "}" : "");
}

/* The "[1,2]" of x[1,2], or the end of a name that has no such indices. */
static const char *indices_of(const char *name)
{
    const char *open = strchr(name, '[');
    bool indexed =
        open != NULL && open > name && strcmp(open + 1 + strspn(open + 1, "0123456789,-"), "]") == 0;
    return indexed ? open : name + strlen(name);
}

/* Digits at the end, or whatever follows an underscore, become a subscript. The braces keep a prime from an
 * exponent. */
static void write_latex_name(text_buffer *out, const char *name)
{
    size_t length = strlen(name);
    size_t stem = 1 + strcspn(name + 1, "_");
    size_t index = stem + 1;
    if (index >= length) {
        for (stem = length; stem > 1 && isdigit((unsigned char)name[stem - 1]);)
            stem--;
        index = stem;
    }
    bool primed = strchr(name, '\'') != NULL;
    text_append(out, primed ? "{{" : "");
    write_latex_word(out, name, stem);
    text_append(out, primed ? "}" : "");
    if (index < length) {
        text_append(out, "_{");
        write_latex_word(out, name + index, length - index);
        text_append(out, "}");
    }
    text_append(out, primed ? "}" : "");
}

/* SymPy's namespace is full of short names, so all but the plainly harmless ones are spelt as symbols. */
static void write_sympy_name(text_buffer *out, const char *name)
{
    bool letter_and_index =
        isalpha((unsigned char)name[0]) && name[1 + strspn(name + 1, "0123456789_")] == '\0';
    if (letter_and_index && strchr("CEINOQS", name[0]) == NULL) {
        text_append(out, name);
        return;
    }
    text_append(out, "Symbol(\"");
    for (const char *next = name; *next != '\0'; next++)
        text_format(out, *next == '"' || *next == '\\' ? "\\%c" : "%c", *next);
    text_append(out, "\")");
}

/* An underscore would make a pattern, and π or a capitalised name may be built in, so it gets a mark. */
static void write_mathematica_name(text_buffer *out, const char *name)
{
    for (const char *next = name; *next != '\0'; next++) {
        if (isalnum((unsigned char)*next) || (unsigned char)*next >= 0x80)
            text_format(out, "%c", *next);
        else
            text_append(out, *next == '_' ? "$" : "$prime");
    }
    bool capital = isupper((unsigned char)name[0]) &&
                   (name[1] == '\0' ? strchr("CDEIKNO", name[0]) != NULL : isalpha((unsigned char)name[1]));
    text_append(out, capital || strcmp(name, "π") == 0 ? "$$" : "");
}

/* Spellings that show every character, so that no two names share one. */
static void write_literal_name(text_buffer *out, const char *name, bool latex)
{
    text_append(out, latex ? "\\mathtt{" : "name$$$");
    while (*name != '\0') {
        uint32_t character = 0;
        size_t bytes = unicode_decode(&character, name);
        character = bytes == 0 ? (unsigned char)*name : character;
        name += FLINT_MAX(bytes, 1);
        if (is_letter(character) || is_digit(character) ||
            (latex && character < 0x80 && strchr("[],-'", (int)character)))
            text_format(out, "%c", (char)character);
        else if (latex && character == '_')
            text_append(out, "\\_");
        else if (latex && unicode_is_greek(character) &&
                 strcmp(unicode_greek_name(character), "omicron") != 0)
            write_latex_letter(out, character);
        else
            text_format(out, latex ? "\\#%X;" : "$%X$", character);
    }
    text_append(out, latex ? "}" : "");
}

void notation_write_name(text_buffer *out, const char *name, const notation *style)
{
    bool latex = style->format == RQ_FORMAT_LATEX;
    if (style->format == RQ_FORMAT_TEXT) {
        text_append(out, name);
    } else if (style->format == RQ_FORMAT_SYMPY) {
        write_sympy_name(out, name);
    } else if (style->literal != NULL && name_table_find(style->literal, name, strlen(name)) >= 0) {
        write_literal_name(out, name, latex);
    } else {
        const char *indices = indices_of(name);
        char *stem = text_copy(name);
        stem[indices - name] = '\0';
        (latex ? write_latex_name : write_mathematica_name)(out, stem);
        text_format(out, latex && *indices != '\0' ? "{%s}" : "%s", indices);
        flint_free(stem);
    }
}

void notation_find_clashes(name_table *clashes, const poly_ring *ring, const notation *style)
{
    name_table spellings;
    name_table_init(&spellings);
    const char **owners = array_new(const char *, ring->count);
    for (slong i = 0; i < ring->count; i++) {
        const char *name = ring->names[i];
        text_buffer spelling;
        text_init(&spelling);
        notation_write_name(&spelling, name, style);
        slong index = name_table_add(&spellings, spelling.data, (size_t)spelling.length);
        if (owners[index] != NULL) {
            name_table_add(clashes, owners[index], strlen(owners[index]));
            name_table_add(clashes, name, strlen(name));
        }
        owners[index] = name;
        text_clear(&spelling);
    }
    flint_free(owners);
    name_table_clear(&spellings);
}

typedef struct {
    slong degree, index;
} ranked_term;

static int compare_terms(const void *left, const void *right)
{
    const ranked_term *a = left;
    const ranked_term *b = right;
    if (a->degree != b->degree)
        return a->degree > b->degree ? -1 : 1;
    return a->index < b->index ? -1 : 1;
}

static ranked_term *rank_terms(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    ranked_term *terms = array_new(ranked_term, poly->length);
    slong *exponents = array_new(slong, ring->count + 1);
    for (slong i = 0; i < poly->length; i++) {
        fmpz_mpoly_get_term_exp_si(exponents, poly, i, ring->z);
        terms[i].index = i;
        for (slong j = 0; j < ring->count; j++)
            terms[i].degree += exponents[j];
    }
    qsort(terms, (size_t)poly->length, sizeof *terms, compare_terms);
    flint_free(exponents);
    return terms;
}

int notation_leading_sign(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    ranked_term *terms = rank_terms(poly, ring);
    int sign = poly->length == 0 ? 0 : fmpz_sgn(poly->coeffs + terms[0].index);
    flint_free(terms);
    return sign;
}

static void write_magnitude(text_buffer *out, const fmpq_t value, const notation *style)
{
    bool whole = fmpz_is_one(fmpq_denref(value));
    bool latex = !whole && style->format == RQ_FORMAT_LATEX;
    bool sympy = !whole && style->format == RQ_FORMAT_SYMPY;
    text_append(out, latex ? "\\tfrac{" : sympy ? "Rational(" : "");
    text_append_fmpz(out, fmpq_numref(value));
    if (!whole) {
        text_append(out, latex ? "}{" : sympy ? ", " : "/");
        text_append_fmpz(out, fmpq_denref(value));
    }
    text_append(out, latex ? "}" : sympy ? ")" : "");
}

/* `names` keeps each spelling from its first use. */
static void write_monomial(text_buffer *out, const slong *exponents, text_buffer *names,
                           const poly_ring *ring, const notation *style)
{
    const char *separator = "";
    for (slong i = 0; i < ring->count; i++) {
        if (exponents[i] == 0)
            continue;
        if (names[i].data == NULL) {
            text_init(names + i);
            notation_write_name(names + i, ring->names[i], style);
        }
        text_append(out, separator);
        text_append_bytes(out, names[i].data, names[i].length);
        if (exponents[i] > 1) {
            text_append(out, style->power_open);
            text_append_si(out, exponents[i]);
            text_append(out, style->power_close);
        }
        separator = style->times;
    }
}

void notation_write_terms(text_buffer *out, const fmpz_mpoly_t poly, const fmpq_t scale, term_choice choice,
                          const poly_ring *ring, const notation *style)
{
    ranked_term *terms = rank_terms(poly, ring);
    slong *exponents = array_new(slong, ring->count + 1);
    text_buffer *names = array_new(text_buffer, ring->count);
    slong start = out->length;
    fmpq_t coefficient;
    fmpq_init(coefficient);
    for (slong i = 0; i < poly->length; i++) {
        fmpq_mul_fmpz(coefficient, scale, poly->coeffs + terms[i].index);
        bool negative = fmpq_sgn(coefficient) < 0;
        bool constant = terms[i].degree == 0;
        if ((choice & (constant ? TERMS_CONSTANT : negative ? TERMS_NEGATIVE : TERMS_POSITIVE)) == 0)
            continue;
        if (out->length > start)
            text_append(out, negative ? " - " : " + ");
        else
            text_append(out, negative ? "-" : "");
        fmpq_abs(coefficient, coefficient);
        if (constant || !fmpq_is_one(coefficient)) {
            write_magnitude(out, coefficient, style);
            text_append(out, constant ? "" : style->times);
        }
        fmpz_mpoly_get_term_exp_si(exponents, poly, terms[i].index, ring->z);
        write_monomial(out, exponents, names, ring, style);
    }
    text_append(out, out->length == start ? "0" : "");
    for (slong i = 0; i < ring->count; i++)
        text_clear(names + i);
    flint_free(names);
    fmpq_clear(coefficient);
    flint_free(exponents);
    flint_free(terms);
}

void notation_write_poly(text_buffer *out, const fmpz_mpoly_t poly, const poly_ring *ring,
                         const notation *style)
{
    const fmpq one = {1, 1};
    notation_write_terms(out, poly, &one, TERMS_ALL, ring, style);
}

char *poly_text(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    text_buffer out;
    text_init(&out);
    notation_write_poly(&out, poly, ring, notation_of(RQ_FORMAT_TEXT));
    return text_release(&out);
}

char *polynomial_text(const fmpq_mpoly_t poly, const poly_ring *ring)
{
    text_buffer out;
    text_init(&out);
    notation_write_terms(&out, poly->zpoly, poly->content, TERMS_ALL, ring, notation_of(RQ_FORMAT_TEXT));
    return text_release(&out);
}
