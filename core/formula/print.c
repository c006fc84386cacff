/* Formulas in the infix notations, laid out as a person would write them: `x > 1/2`, `b^2 >= 4*c`. */
#include "formula/print.h"

#include "base/array.h"
#include "base/hash_table.h"
#include "formula/notation.h"
#include "formula/root_atom.h"

/* A polynomial is named when it repeats and has at least this many characters. */
enum { SHORTEST_NAMED = 32 };

/* A comparison of at most this many terms has its negative terms moved to the right. */
enum { MOST_BALANCED_TERMS = 4 };

typedef struct {
    text_buffer *out;
    const notation *style;
    poly_set named;
    hash_table named_table;
    poly_ring *names; /* the formula's ring, and then one name for each of `named` */
} printer;

static void write_formula(printer *page, const formula *f);

static ulong hash_of_poly(const fmpz_mpoly_t poly, const poly_ring *ring)
{
    slong *degrees = array_new(slong, ring->count + 1);
    fmpz_mpoly_degrees_si(degrees, poly, ring->z);
    ulong hash = hash_of_terms(poly, degrees, ring);
    flint_free(degrees);
    return hash;
}

/* The index of `poly` in a list that `table` numbers, or -1. */
static slong find_hashed(const poly_set *polys, const hash_table *table, const fmpz_mpoly_t poly)
{
    slong i = polys->count == 0 ? -1 : hash_table_first(table, hash_of_poly(poly, polys->ring));
    while (i >= 0 && !fmpz_mpoly_equal(polys->items + i, poly, polys->ring->z))
        i = hash_table_next(table, i);
    return i;
}

static slong add_hashed(poly_set *polys, hash_table *table, const fmpz_mpoly_t poly)
{
    poly_set_append(polys, poly);
    return hash_table_add(table, hash_of_poly(poly, polys->ring));
}

typedef struct {
    poly_set polys;
    hash_table table;
    bool *repeats;
    slong capacity;
} poly_census;

static void count_uses(poly_census *census, const formula *f)
{
    if (f->kind == FORMULA_ATOM || f->kind == FORMULA_ROOT) {
        slong known = find_hashed(&census->polys, &census->table, f->poly);
        slong index = known >= 0 ? known : add_hashed(&census->polys, &census->table, f->poly);
        array_reserve(census->repeats, census->capacity, index + 1);
        census->repeats[index] = known >= 0;
    }
    for (slong i = 0; i < f->count; i++)
        count_uses(census, f->children[i]);
}

static void choose_named(printer *page, const formula *f)
{
    poly_census census = {0};
    poly_set_init(&census.polys, f->ring);
    count_uses(&census, f);
    for (slong i = 0; census.repeats != NULL && i < census.polys.count; i++) {
        char *text = census.repeats[i] ? poly_text(census.polys.items + i, f->ring) : NULL;
        if (text != NULL && strlen(text) >= SHORTEST_NAMED)
            add_hashed(&page->named, &page->named_table, census.polys.items + i);
        flint_free(text);
    }
    flint_free(census.repeats);
    hash_table_clear(&census.table);
    poly_set_clear(&census.polys);
}

/* p, q, r where few are needed and the formula leaves them free, and otherwise p1, p2, ... */
static poly_ring *invent_names(const poly_ring *ring, slong count)
{
    char **names = array_new(char *, ring->count + count);
    memcpy(names, ring->names, (size_t)ring->count * sizeof *names);
    bool letters = count <= 3;
    for (slong i = 0; i < count && letters; i++)
        letters = ring_find(ring, (char[]){(char)('p' + i), '\0'}) < 0;
    for (slong i = 0, suffix = 1; i < count;) {
        text_buffer name;
        text_init(&name);
        if (letters)
            text_format(&name, "%c", (char)('p' + i));
        else
            text_format(&name, "p%ld", suffix++);
        if (ring_find(ring, name.data) < 0)
            names[ring->count + i++] = text_release(&name);
        else
            text_clear(&name);
    }
    poly_ring *larger = ring_new(ring->count + count, (const char *const *)names);
    for (slong i = 0; i < count; i++)
        flint_free(names[ring->count + i]);
    flint_free(names);
    return larger;
}

/* Writes `poly` or its negative, whichever starts with a plus, and returns that sign. */
static int write_upright(printer *page, const fmpz_mpoly_t poly)
{
    const poly_ring *ring = page->named.ring;
    const fmpq sign = {notation_leading_sign(poly, ring), 1};
    notation_write_terms(page->out, poly, &sign, TERMS_ALL, ring, page->style);
    return (int)sign.num;
}

static bool write_name_of(printer *page, const fmpz_mpoly_t poly)
{
    slong index = find_hashed(&page->named, &page->named_table, poly);
    if (index >= 0)
        notation_write_name(page->out, page->names->names[page->named.ring->count + index], page->style);
    return index >= 0;
}

static void write_sides(printer *page, const formula *atom, int sign, const char *symbol)
{
    const poly_ring *ring = atom->ring;
    const fmpz_mpoly_struct *poly = atom->poly;
    fmpq_t scale;
    fmpz_t constant;
    fmpq_init(scale);
    fmpz_init(constant);
    ulong *zeros = array_new(ulong, ring->count);
    fmpz_mpoly_get_coeff_fmpz_ui(constant, poly, zeros, ring->z);
    flint_free(zeros);

    slong varying = poly->length - !fmpz_is_zero(constant);
    bool mixed = false;
    for (slong i = 0; i < varying; i++)
        mixed = mixed || fmpz_sgn(poly->coeffs + i) != sign;
    term_choice left = TERMS_POSITIVE | TERMS_NEGATIVE;
    term_choice right = TERMS_CONSTANT;
    if (mixed && poly->length <= MOST_BALANCED_TERMS) {
        left = TERMS_POSITIVE | (fmpz_sgn(constant) == sign ? TERMS_CONSTANT : 0);
        right = TERMS_POSITIVE | (fmpz_sgn(constant) == sign ? 0 : TERMS_CONSTANT);
    }
    fmpq_set_si(scale, sign, 1);
    if (varying == 1) /* the one term that varies is the leading one, so it and `sign` are positive */
        fmpq_div_fmpz(scale, scale, poly->coeffs);
    notation_write_terms(page->out, poly, scale, left, ring, page->style);
    text_append(page->out, symbol);
    fmpq_neg(scale, scale);
    notation_write_terms(page->out, poly, scale, right, ring, page->style);
    fmpz_clear(constant);
    fmpq_clear(scale);
}

/* SymPy's == compares structure, so its equations are calls. Returns what closes the comparison. */
static const char *open_comparison(printer *page, relation r)
{
    if (page->style->format != RQ_FORMAT_SYMPY || (r != RELATION_EQ && r != RELATION_NE))
        return "";
    text_append(page->out, r == RELATION_EQ ? "Eq(" : "Ne(");
    return ")";
}

static void write_atom(printer *page, const formula *atom)
{
    int sign = notation_leading_sign(atom->poly, atom->ring);
    relation r = sign < 0 ? relation_mirror(atom->relation) : atom->relation;
    const char *closing = open_comparison(page, r);
    if (write_name_of(page, atom->poly))
        text_format(page->out, "%s0", page->style->relations[r]);
    else
        write_sides(page, atom, sign, page->style->relations[r]);
    text_append(page->out, closing);
}

/* The root of a polynomial with no parameter is a number, which SymPy and Mathematica can both name. They
 * count a repeated root more than once, so they are given the squarefree part. */
static void write_numeric_root(printer *page, const formula *atom)
{
    fmpz_poly_t poly;
    fmpz_mpoly_t squarefree;
    fmpz_poly_init(poly);
    fmpz_mpoly_init(squarefree, atom->ring->z);
    fmpz_mpoly_get_fmpz_poly(poly, atom->poly, atom->variable, atom->ring->z);
    bool exists = distinct_real_roots(poly) >= atom->root_index;
    fmpz_mpoly_set_fmpz_poly(squarefree, poly, atom->variable, atom->ring->z);
    if (exists) {
        bool sympy = page->style->format == RQ_FORMAT_SYMPY;
        const char *closing = open_comparison(page, atom->relation);
        notation_write_name(page->out, atom->ring->names[atom->variable], page->style);
        text_format(page->out, "%s%s", page->style->relations[atom->relation],
                    sympy ? "CRootOf(" : "Root[Function[");
        if (!sympy) {
            notation_write_name(page->out, atom->ring->names[atom->variable], page->style);
            text_append(page->out, ", ");
        }
        notation_write_poly(page->out, squarefree, atom->ring, page->style);
        text_format(page->out, sympy ? ", %ld)%s" : "], %ld]%s", atom->root_index - sympy, closing);
    } else {
        text_append(page->out, page->style->constants[false]);
    }
    fmpz_mpoly_clear(squarefree, atom->ring->z);
    fmpz_poly_clear(poly);
}

/* SymPy has no root with parameters. docs/formulas.md defines root_relation, which is 1 where the atom holds.
 */
static void write_sympy_root(printer *page, const formula *atom)
{
    fmpz_mpoly_t coefficient;
    fmpz_mpoly_init(coefficient, atom->ring->z);
    text_format(page->out, "Eq(root_relation(%d, %ld, ", (int)atom->relation, atom->root_index);
    notation_write_name(page->out, atom->ring->names[atom->variable], page->style);
    for (slong k = fmpz_mpoly_degree_si(atom->poly, atom->variable, atom->ring->z); k >= 0; k--) {
        poly_coefficient(coefficient, atom->poly, atom->variable, k, atom->ring);
        text_append(page->out, ", ");
        notation_write_poly(page->out, coefficient, atom->ring, page->style);
    }
    text_append(page->out, "), 1)");
    fmpz_mpoly_clear(coefficient, atom->ring->z);
}

static void write_root(printer *page, const formula *atom)
{
    rq_format format = page->style->format;
    if (format == RQ_FORMAT_TEXT || format == RQ_FORMAT_LATEX) {
        notation_write_name(page->out, atom->ring->names[atom->variable], page->style);
        text_append(page->out, page->style->relations[atom->relation]);
        text_format(page->out, format == RQ_FORMAT_TEXT ? "root(%ld, " : "\\operatorname{root}_{%ld}(",
                    atom->root_index);
        if (!write_name_of(page, atom->poly))
            write_upright(page, atom->poly);
        text_append(page->out, ")");
    } else if (fmpz_mpoly_is_fmpz_poly(atom->poly, atom->variable, atom->ring->z)) {
        write_numeric_root(page, atom);
    } else if (format == RQ_FORMAT_SYMPY) {
        write_sympy_root(page, atom);
    } else {
        formula *definition = root_atom_definition(atom);
        formula_write_infix(page->out, definition, format);
        formula_release(definition);
    }
}

/* Whether it binds cos(t) and then sin(t), as the reader makes of a quantifier on t. */
static bool binds_angle(const formula *f)
{
    return f->children[0]->kind == f->kind && strncmp(f->ring->names[f->variable], "cos(", 4) == 0 &&
           strncmp(f->ring->names[f->children[0]->variable], "sin(", 4) == 0;
}

static void write_quantifier(printer *page, const formula *f)
{
    static const char *const spellings[][4] = {
        [RQ_FORMAT_TEXT] = {"exists ", "forall ", ": ", ""},
        [RQ_FORMAT_LATEX] = {"\\exists ", "\\forall ", "\\colon ", ""},
        [RQ_FORMAT_MATHEMATICA] = {"Exists[{", "ForAll[{", "}, ", "]"}};
    const char *const *spelling = spellings[page->style->format];
    formula_kind kind = f->kind;
    text_append(page->out, spelling[kind == FORMULA_FORALL]);
    for (; f->kind == kind; f = f->children[0]) {
        const char *name = f->ring->names[f->variable];
        if (page->style->format == RQ_FORMAT_TEXT && binds_angle(f)) {
            text_append_bytes(page->out, name + 4, (slong)strcspn(name + 4, "/)"));
            f = f->children[0];
        } else {
            notation_write_name(page->out, name, page->style);
        }
        text_append(page->out, f->children[0]->kind == kind ? ", " : spelling[2]);
    }
    write_formula(page, f);
    text_append(page->out, spelling[3]);
}

/* Every compound operand is bracketed, also an `and` inside an `or`, where readers like it. */
static void write_connective(printer *page, const formula *f)
{
    const notation *style = page->style;
    const char *symbol = f->kind == FORMULA_NOT   ? style->negation
                         : f->kind == FORMULA_AND ? style->conjunction
                         : f->kind == FORMULA_OR  ? style->disjunction
                                                  : style->equivalence;
    bool call = style->format == RQ_FORMAT_SYMPY;
    text_format(page->out, "%s%s", call || f->kind == FORMULA_NOT ? symbol : "", call ? "(" : "");
    for (slong i = 0; i < f->count; i++) {
        const formula *part = f->children[i];
        bool bracket = !call && (f->kind == FORMULA_NOT || (part->count > 0 && part->kind != FORMULA_NOT));
        text_format(page->out, "%s%s", i == 0 ? "" : call ? ", " : symbol, bracket ? "(" : "");
        write_formula(page, part);
        text_append(page->out, bracket ? ")" : "");
    }
    text_append(page->out, call ? ")" : "");
}

/* `not (A) or B` was most likely made as A -> B. The arrow binds looser than `and` and `or`. */
static bool is_implication(const printer *page, const formula *f)
{
    return page->style->format == RQ_FORMAT_TEXT && f->kind == FORMULA_OR && f->count == 2 &&
           f->children[0]->kind == FORMULA_NOT && f->children[0]->children[0]->kind == FORMULA_AND &&
           f->children[1]->kind <= FORMULA_AND;
}

static void write_implication(printer *page, const formula *f)
{
    write_formula(page, f->children[0]->children[0]);
    text_append(page->out, " -> ");
    write_formula(page, f->children[1]);
}

static void write_formula(printer *page, const formula *f)
{
    if (f->kind == FORMULA_TRUE || f->kind == FORMULA_FALSE)
        text_append(page->out, page->style->constants[f->kind == FORMULA_TRUE]);
    else if (f->kind == FORMULA_ATOM)
        write_atom(page, f);
    else if (f->kind == FORMULA_ROOT)
        write_root(page, f);
    else if (f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL)
        write_quantifier(page, f);
    else if (is_implication(page, f))
        write_implication(page, f);
    else
        write_connective(page, f);
}

static void write_definitions(printer *page, const char *opening, const char *separator, const char *closing)
{
    for (slong i = 0; i < page->named.count; i++) {
        text_append(page->out, i == 0 ? opening : separator);
        write_name_of(page, page->named.items + i);
        text_append(page->out, " = ");
        write_upright(page, page->named.items + i);
    }
    text_append(page->out, page->named.count > 0 ? closing : "");
}

void formula_write_infix(text_buffer *out, const formula *f, rq_format format)
{
    name_table clashes;
    name_table_init(&clashes);
    notation style = *notation_of(format);
    printer page = {.out = out, .style = &style};
    poly_set_init(&page.named, f->ring);
    if (format == RQ_FORMAT_TEXT || format == RQ_FORMAT_LATEX)
        choose_named(&page, f);
    page.names = invent_names(f->ring, page.named.count);
    if (format == RQ_FORMAT_LATEX || format == RQ_FORMAT_MATHEMATICA)
        notation_find_clashes(&clashes, page.names, &style);
    style.literal = &clashes;
    if (format == RQ_FORMAT_TEXT)
        write_definitions(&page, "let ", ", ", " in ");
    write_formula(&page, f);
    if (format == RQ_FORMAT_LATEX)
        write_definitions(&page, " \\quad \\text{where } ", ", \\quad ", "");
    name_table_clear(&clashes);
    ring_release(page.names);
    hash_table_clear(&page.named_table);
    poly_set_clear(&page.named);
}

char *formula_text(const formula *f)
{
    text_buffer out;
    text_init(&out);
    formula_write_infix(&out, f, RQ_FORMAT_TEXT);
    return text_release(&out);
}
