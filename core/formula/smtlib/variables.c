/* Moving formulas between rings: the whole session when its ring is full, and one condition to be solved.
 * Definitions share their parts, so all the formulas of one move share one record of visits. */
#include "formula/smtlib/session.h"

#include "base/array.h"
#include "formula/limits.h"
#include "formula/node_map.h"

enum { LEAST_SPARE_VARIABLES = 8 };

typedef struct {
    const smt_reader *reader;
    bool *marked;
    const poly_ring *to; /* NULL while the variables are being marked */
    slong *target;
    const smt_reading *reading; /* for formulas in negation normal form; NULL leaves open variables open */
    node_map seen;
} move;

static move move_new(const smt_reader *reader)
{
    slong count = reader->ring->count;
    return (move){reader, array_new(bool, count), .target = array_new(slong, count)};
}

static void move_clear(move *m)
{
    node_map_clear(&m->seen);
    flint_free(m->marked);
    flint_free(m->target);
}

static bool is_quantifier(const formula *f)
{
    return f->kind == FORMULA_EXISTS || f->kind == FORMULA_FORALL;
}

/* Marks the bound variables too. */
static void mark(move *m, const formula *f)
{
    if (f == NULL || node_map_find(&m->seen, f) != NULL)
        return;
    node_map_add(&m->seen, f, NULL, 0);
    if (f->count == 0)
        formula_mark_free(m->marked, f);
    if (is_quantifier(f))
        m->marked[f->variable] = true;
    for (slong i = 0; i < f->count; i++)
        mark(m, f->children[i]);
}

static formula *moved(move *m, const formula *f);

static formula *moved_quantifier(move *m, const formula *f)
{
    formula *body = moved(m, f->children[0]);
    formula_kind kind = f->kind;
    if (m->reading != NULL && m->reader->variables[f->variable].is_open) {
        if (*m->reading == READING_CONSTANT)
            return body;
        kind = *m->reading == READING_WEAK ? FORMULA_EXISTS : FORMULA_FORALL;
    }
    return formula_quantify(kind, m->target[f->variable], body);
}

static formula *moved_connective(move *m, const formula *f)
{
    formula **parts = array_new(formula *, f->count);
    for (slong i = 0; i < f->count; i++)
        parts[i] = moved(m, f->children[i]);
    formula *image = f->kind == FORMULA_NOT   ? formula_not(parts[0])
                     : f->kind == FORMULA_IFF ? formula_iff(parts[0], parts[1])
                                              : formula_join(m->to, f->kind, parts, f->count);
    flint_free(parts);
    return image;
}

static formula *moved(move *m, const formula *f)
{
    const node_entry *known = node_map_find(&m->seen, f);
    if (known != NULL)
        return formula_retain(known->image);
    formula *image = f->count == 0      ? formula_map(f, m->to, m->target)
                     : is_quantifier(f) ? moved_quantifier(m, f)
                                        : moved_connective(m, f);
    node_map_add(&m->seen, f, image, 0);
    return image;
}

static void start_moving(move *m, const poly_ring *to)
{
    node_map_clear(&m->seen);
    m->to = to;
}

/* The carry_ functions mark what they are given, or move it once there is a ring to move to. A formula that
 * is released here is never looked up again: every lookup is of a node that was alive all along. */
static void carry_formula(move *m, formula **f)
{
    if (m->to == NULL) {
        mark(m, *f);
    } else if (*f != NULL) {
        formula *image = moved(m, *f);
        formula_release(*f);
        *f = image;
    }
}

static void carry_poly(move *m, fmpq_mpoly_t poly)
{
    const poly_ring *from = m->reader->ring;
    if (m->to == NULL) {
        poly_mark_variables(m->marked, poly->zpoly, from);
        return;
    }
    /* The variables keep their order, so the polynomial stays in canonical form. */
    fmpq_mpoly_t image;
    fmpq_mpoly_init(image, m->to->q);
    fmpq_set(image->content, poly->content);
    poly_map(image->zpoly, m->to, poly->zpoly, from, m->target);
    fmpq_mpoly_clear(poly, from->q);
    *poly = *image;
}

static void carry_variable(move *m, slong *variable)
{
    if (*variable >= 0 && m->to == NULL)
        m->marked[*variable] = true;
    else if (*variable >= 0)
        *variable = m->target[*variable];
}

static void carry_definition(move *m, smt_definition *definition)
{
    carry_variable(m, &definition->variable);
    carry_formula(m, &definition->condition);
    carry_poly(m, definition->numerator);
    carry_poly(m, definition->denominator);
}

/* All but the definitions. */
static void carry_session(move *m, smt_session *session)
{
    item_list *lists[] = {&session->assertions, &session->assumptions, &session->objectives};
    for (size_t k = 0; k < sizeof lists / sizeof *lists; k++) {
        for (slong i = 0; i < lists[k]->count; i++) {
            carry_formula(m, &lists[k]->items[i].condition);
            carry_variable(m, &lists[k]->items[i].variable);
        }
    }
    for (slong i = 0; i < session->reader.globals.count; i++) {
        binding *global = session->reader.globals.items[i];
        carry_formula(m, &global->term.truth);
        carry_poly(m, global->term.value);
        carry_variable(m, &global->variable);
    }
    carry_variable(m, &session->reader.zero_value);
}

/* The marked variables in their order, and then some with new names. */
static poly_ring *next_ring(slong *kept, move *m, smt_reader *reader, slong wanted)
{
    const char **names = array_new(const char *, LIMIT_VARIABLES);
    *kept = 0;
    for (slong i = 0; i < reader->ring->count; i++) {
        m->target[i] = m->marked[i] ? (*kept)++ : -1;
        if (m->marked[i])
            names[m->target[i]] = reader->ring->names[i];
    }
    slong count =
        FLINT_MIN(*kept + FLINT_MAX(FLINT_MAX(*kept, wanted), LEAST_SPARE_VARIABLES), LIMIT_VARIABLES);
    char(*fresh)[24] = array_allocate(count, sizeof *fresh);
    for (slong i = *kept; i < count; i++) {
        snprintf(fresh[i], sizeof *fresh, "x%ld", reader->names_made++);
        names[i] = fresh[i];
    }
    poly_ring *ring = ring_new(count, names);
    flint_free(fresh);
    flint_free(names);
    return ring;
}

void smt_session_make_room(smt_session *session, slong wanted)
{
    smt_reader *reader = &session->reader;
    definition_list *definitions = &reader->definitions;
    move m = move_new(reader);
    carry_session(&m, session);
    for (slong i = definitions->count - 1; i >= 0; i--) {
        smt_definition *definition = definitions->items + i;
        if (m.marked[definition->variable] || (definition->settled && definition->is_quotient))
            carry_definition(&m, definition);
    }

    start_moving(&m, next_ring(&reader->variable_count, &m, reader, wanted));
    carry_session(&m, session);
    slong kept = 0;
    for (slong i = 0; i < definitions->count; i++) {
        smt_definition *definition = definitions->items + i;
        if (m.marked[definition->variable]) {
            carry_definition(&m, definition);
            definitions->items[kept++] = *definition;
        } else {
            smt_definition_clear(definition, reader->ring);
        }
    }
    definitions->count = kept;
    smt_variable *variables = array_new(smt_variable, m.to->count);
    for (slong i = 0; i < reader->ring->count; i++) {
        if (m.marked[i])
            variables[m.target[i]] = reader->variables[i];
    }
    flint_free(reader->variables);
    reader->variables = variables;
    ring_release(reader->ring);
    reader->ring = reader->budget.ring = m.to;
    move_clear(&m);
}

bool smt_is_open(const smt_session *session, const formula *condition)
{
    const smt_reader *reader = &session->reader;
    if (reader->zero_value < 0)
        return false;
    move m = move_new(reader);
    mark(&m, condition);
    bool open = false;
    for (slong i = 0; i < reader->variable_count; i++)
        open = open || (m.marked[i] && reader->variables[i].is_open);
    move_clear(&m);
    return open;
}

static int compare_serials(const void *left, const void *right, void *variables)
{
    const smt_variable *all = variables;
    slong first = all[*(const slong *)left].serial;
    slong second = all[*(const slong *)right].serial;
    return (first > second) - (first < second);
}

formula *smt_extract(const smt_session *session, const formula *condition, smt_reading reading)
{
    const smt_reader *reader = &session->reader;
    bool open = smt_is_open(session, condition);
    bool constant = open && reading == READING_CONSTANT;
    formula *source = open ? formula_negation_normal(condition) : formula_retain(condition);
    move m = move_new(reader);
    m.reading = &reading;
    mark(&m, source);
    if (constant)
        m.marked[reader->zero_value] = true;

    slong *order = array_new(slong, reader->ring->count);
    slong count = 0;
    for (slong i = 0; i < reader->ring->count; i++) {
        m.target[i] = -1;
        if (m.marked[i] && !(constant && reader->variables[i].is_open))
            order[count++] = i;
    }
    qsort_r(order, (size_t)count, sizeof *order, compare_serials, reader->variables);
    for (slong i = 0; i < count; i++)
        m.target[order[i]] = i;
    for (slong i = 0; i < reader->variable_count && constant; i++) {
        if (reader->variables[i].is_open)
            m.target[i] = m.target[reader->zero_value];
    }

    poly_ring *ring = ring_select(reader->ring, order, count);
    start_moving(&m, ring);
    formula *image = moved(&m, source);
    move_clear(&m);
    ring_release(ring);
    flint_free(order);
    formula_release(source);
    return image;
}
