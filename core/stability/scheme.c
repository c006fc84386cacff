/* Reads stencils. The mode z^n exp(I * theta . j) turns each equation into a row of a matrix, with a column
 * for each unknown; the amplification factors are the roots z of its determinant. A stage has no power of
 * z. A function at a fractional time level, such as u[n+1/2,j], is an unknown of its own. */
#include "base/array.h"
#include "base/text.h"
#include "stability/reader.h"

typedef struct {
    const char *name;
    bool timed;
    fmpq_t phase; /* the fractional part of its time level */
    slong earliest, latest;
    const expression *first; /* its first use, and the equation of that */
    slong first_equation;
    bool on_left;
    slong defined_in; /* the equation whose whole left side it is, or -1 */
} unknown;

typedef struct {
    system_reader *reader;
    name_table bare;         /* stages with no index at all */
    name_table space;        /* the space indices, in order */
    const expression *model; /* the grid function that fixed them */
    unknown unknowns[2 * SYSTEM_MOST_EQUATIONS];
    slong count;
} scheme;

/* One occurrence of a grid function. */
typedef struct {
    bool timed;
    fmpq_t time;
    slong dimensions;
    const char *indices[SYSTEM_MOST_FREQUENCIES];
    fmpq offsets[SYSTEM_MOST_FREQUENCIES];
} grid_use;

static bool is_grid(const scheme *s, const expression *node)
{
    return node->kind == EXPRESSION_INDEXED ||
           (node->kind == EXPRESSION_NAME && name_table_find(&s->bare, node->name, strlen(node->name)) >= 0);
}

static const expression *first_grid(const scheme *s, const expression *node)
{
    const expression *found = is_grid(s, node) ? node : NULL;
    for (slong i = 0; i < node->count && found == NULL; i++)
        found = first_grid(s, node->operands[i]);
    return found;
}

static void grid_use_clear(grid_use *use)
{
    fmpq_clear(use->time);
    for (slong k = 0; k < SYSTEM_MOST_FREQUENCIES; k++)
        fmpq_clear(use->offsets + k);
}

/* An index is a name plus a number. */
static rq_status read_index(const char **name, fmpq_t offset, const system_reader *reader,
                            const expression *index)
{
    const poly_ring *names = reader->names;
    ulong *origin = array_new(ulong, names->count);
    fmpq_mpoly_t poly;
    fmpq_mpoly_init(poly, names->q);
    rq_status status = polynomial_from_expression(poly, names, index, reader->context);
    *name = NULL;
    if (status == RQ_OK && names->count > 0) {
        fmpq_mpoly_get_coeff_fmpq_ui(offset, poly, origin, names->q);
        fmpq_mpoly_sub_fmpq(poly, poly, offset, names->q);
        for (slong v = 0; v < names->count; v++) {
            if (fmpq_mpoly_is_gen(poly, v, names->q))
                *name = names->names[v];
        }
    }
    fmpq_mpoly_clear(poly, names->q);
    flint_free(origin);
    if (*name == NULL && (status == RQ_OK || status == RQ_BAD_INPUT))
        return expression_fail(reader->context, index,
                               "an index is a name plus a number, as in n+1, j or j-1/2");
    return status;
}

/* Clear `use` whatever the status. */
static rq_status read_use(grid_use *use, const system_reader *reader, const expression *node)
{
    *use = (grid_use){0};
    fmpq_init(use->time);
    for (slong k = 0; k < SYSTEM_MOST_FREQUENCIES; k++)
        fmpq_init(use->offsets + k);
    rq_status status = RQ_OK;
    fmpq_t offset;
    fmpq_init(offset);
    for (slong i = 0; i < node->count && status == RQ_OK; i++) {
        const char *name;
        status = read_index(&name, offset, reader, node->operands[i]);
        if (status != RQ_OK)
            break;
        bool time = !strcmp(name, "n");
        bool repeated = time && use->timed;
        for (slong k = 0; k < use->dimensions; k++)
            repeated |= use->indices[k] == name;
        if (repeated) {
            status =
                expression_fail(reader->context, node->operands[i],
                                "the index %s appears twice; give each dimension a name of its own", name);
        } else if (time) {
            use->timed = true;
            fmpq_set(use->time, offset);
        } else if (use->dimensions == SYSTEM_MOST_FREQUENCIES) {
            status =
                expression_fail(reader->context, node, "more than %d space indices", SYSTEM_MOST_FREQUENCIES);
        } else {
            use->indices[use->dimensions] = name;
            fmpq_set(use->offsets + use->dimensions++, offset);
        }
    }
    fmpq_clear(offset);
    return status;
}

/* Fails at `node` with "NAME PROBLEM; write NAME[n,j]". */
static rq_status refuse_indices(const scheme *s, const expression *node, bool timed, const char *problem)
{
    text_buffer indices;
    text_init(&indices);
    text_append(&indices, timed ? "n" : "");
    for (slong k = 0; k < s->space.length; k++)
        text_format(&indices, "%s%s", indices.length > 0 ? "," : "", s->space.items[k]);
    rq_status status = expression_fail(s->reader->context, node, "%s %s; write %s[%s], with any offsets",
                                       node->name, problem, node->name, indices.data);
    text_clear(&indices);
    return status;
}

static rq_status match_space(scheme *s, const grid_use *use, const expression *node)
{
    if (s->model == NULL && node->kind == EXPRESSION_NAME)
        return RQ_OK;
    for (slong k = 0; k < use->dimensions && s->model == NULL; k++)
        name_table_add(&s->space, use->indices[k], strlen(use->indices[k]));
    if (s->model == NULL)
        s->model = node;
    bool same = use->dimensions == s->space.length;
    for (slong k = 0; k < use->dimensions && same; k++)
        same = !strcmp(use->indices[k], s->space.items[k]);
    return same ? RQ_OK
                : refuse_indices(s, node, use->timed,
                                 "has space indices that do not match the first grid function's");
}

/* Finds or adds the unknown of a use, and gives the whole part of its time level. */
static rq_status find_unknown(unknown **found, slong *level, scheme *s, grid_use *use, const expression *node)
{
    rq_context *context = s->reader->context;
    if (fmpq_height_bits(use->time) > 16 || labs((long)fmpq_get_d(use->time)) > SYSTEM_MOST_STEPS)
        return expression_fail(context, node, "a time offset must be a simple number of at most %d in size",
                               SYSTEM_MOST_STEPS);
    fmpz_t whole;
    fmpz_init(whole);
    fmpz_fdiv_q(whole, fmpq_numref(use->time), fmpq_denref(use->time));
    *level = fmpz_get_si(whole);
    fmpq_sub_fmpz(use->time, use->time, whole);
    fmpz_clear(whole);
    for (slong i = 0; i < s->count; i++) {
        *found = s->unknowns + i;
        if (strcmp((*found)->name, node->name) != 0)
            continue;
        if ((*found)->timed != use->timed)
            return refuse_indices(
                s, node, !use->timed,
                use->timed ? "is a stage elsewhere, with no n, and a stage needs a name of its own"
                           : "has the time index n elsewhere, and a stage needs a name of its own");
        if (fmpq_equal((*found)->phase, use->time))
            return RQ_OK;
    }
    if (s->count == 2 * SYSTEM_MOST_EQUATIONS)
        return expression_fail(context, node, "too many grid functions; give one equation for each");
    *found = s->unknowns + s->count++;
    **found = (unknown){.name = node->name,
                        .timed = use->timed,
                        .earliest = *level,
                        .latest = *level,
                        .first = node,
                        .first_equation = s->reader->current,
                        .defined_in = -1};
    fmpq_init((*found)->phase);
    fmpq_set((*found)->phase, use->time);
    return RQ_OK;
}

static rq_status note_use(scheme *s, const expression *node, const expression *left)
{
    grid_use use;
    unknown *function = NULL;
    slong level = 0;
    rq_status status = read_use(&use, s->reader, node);
    if (status == RQ_OK)
        status = match_space(s, &use, node);
    if (status == RQ_OK)
        status = find_unknown(&function, &level, s, &use, node);
    for (slong k = 0; k < use.dimensions && status == RQ_OK && s->reader->system != NULL; k++)
        status = reader_admit_multiple(s->reader, k, use.offsets + k, node);
    grid_use_clear(&use);
    if (status != RQ_OK)
        return status;
    function->earliest = FLINT_MIN(function->earliest, level);
    function->latest = FLINT_MAX(function->latest, level);
    function->on_left |= left != NULL;
    if (node == left && function->defined_in >= 0 && function->defined_in != s->reader->current)
        return expression_fail(s->reader->context, node,
                               "an earlier equation already defines %s; give each stage a name of its own",
                               node->name);
    if (node == left)
        function->defined_in = s->reader->current;
    return RQ_OK;
}

/* `left` is the equation's left side while that is being visited, else NULL. */
static rq_status note_uses(scheme *s, const expression *node, const expression *left)
{
    if (is_grid(s, node))
        return note_use(s, node, left);
    for (slong i = 0; i < s->count && node->kind == EXPRESSION_NAME; i++) {
        if (!strcmp(s->unknowns[i].name, node->name))
            return refuse_indices(s, node, s->unknowns[i].timed, "is a grid function and needs its indices");
    }
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++)
        status = note_uses(s, node->operands[i], left);
    return status;
}

static rq_status survey(scheme *s)
{
    system_reader *reader = s->reader;
    rq_status status = RQ_OK;
    for (slong i = 0; i < reader->count && status == RQ_OK; i++) {
        const expression *root = reader->trees[i].root;
        reader->current = i;
        status = note_uses(s, root->operands[0], root->operands[0]);
        if (status == RQ_OK)
            status = note_uses(s, root->operands[1], NULL);
    }
    return status;
}

static rq_status check_equations(scheme *s)
{
    system_reader *reader = s->reader;
    for (slong i = 0; i < reader->count; i++) {
        const expression *root = reader->trees[i].root;
        reader->current = i;
        if (root->kind != EXPRESSION_RELATION || root->relation != TOKEN_EQUAL)
            return expression_fail(reader->context, root,
                                   "expected one equation, such as u[n+1,j] = u[n,j] - a*(u[n,j] - "
                                   "u[n,j-1]); give several as a list");
        const expression *left = root->operands[0];
        if (first_grid(s, root) == NULL)
            return expression_fail(
                reader->context, left,
                "this equation has no grid function; write square brackets, as in u[n,j], and "
                "put the value of a coefficient where it is used");
        if (left->kind == EXPRESSION_NAME)
            name_table_add(&s->bare, left->name, strlen(left->name));
    }
    return RQ_OK;
}

static void begin(scheme *s)
{
    name_table reserved;
    name_table frequencies;
    name_table_init(&reserved);
    name_table_init(&frequencies);
    name_table_add(&reserved, "n", 1);
    for (slong i = 0; i < s->bare.length; i++)
        name_table_add(&reserved, s->bare.items[i], strlen(s->bare.items[i]));
    for (slong k = 0; k < s->space.length; k++) {
        name_table_add(&reserved, s->space.items[k], strlen(s->space.items[k]));
        text_buffer name;
        text_init(&name);
        text_format(&name, "theta_%s", s->space.items[k]);
        while (ring_find(s->reader->names, name.data) >= 0 ||
               name_table_find(&frequencies, name.data, name.length) >= 0)
            text_append(&name, "_");
        name_table_add(&frequencies, name.data, name.length);
        text_clear(&name);
    }
    reader_begin(s->reader, SYSTEM_VON_NEUMANN, &reserved, &frequencies, "z");
    if (ring_find(s->reader->system->parameters, "i") >= 0)
        context_warn(s->reader->context, "i is read as a real parameter; the imaginary unit is I");
    name_table_clear(&reserved);
    name_table_clear(&frequencies);
}

static rq_status add_use(fraction *row, scheme *s, const expression *node, const fraction *weight)
{
    system_reader *reader = s->reader;
    fraction *term = fractions_new(1, reader);
    grid_use use;
    unknown *function = NULL;
    slong level = 0;
    rq_status status = read_use(&use, reader, node);
    if (status == RQ_OK)
        status = find_unknown(&function, &level, s, &use, node);
    if (status == RQ_OK) {
        fraction_set_power(term, system_variable(reader->system), level - function->earliest, reader);
        status = fraction_multiply(term, weight, reader);
    }
    for (slong k = 0; k < use.dimensions && status == RQ_OK; k++)
        status = fraction_multiply_wave(term, k, use.offsets + k, reader);
    if (status == RQ_OK)
        status = fraction_add(row + (function - s->unknowns), term, reader);
    grid_use_clear(&use);
    fractions_free(term, 1, reader);
    return status;
}

static rq_status refuse_nonlinear(const scheme *s, const expression *grid, const char *how)
{
    return expression_fail(s->reader->context, grid,
                           "the stencil is nonlinear: %s is %s; linearise it, and write a parameter for the "
                           "frozen coefficient, as in a*u[n,j]",
                           grid->name, how);
}

static rq_status add_terms(fraction *row, scheme *s, const expression *node, const fraction *weight);

/* A product or a negation, of which one operand may hold grid functions. */
static rq_status add_product(fraction *row, scheme *s, const expression *node, const fraction *weight)
{
    system_reader *reader = s->reader;
    fraction *scaled = fractions_new(2, reader);
    fmpq_mpoly_set_si(scaled->above, node->kind == EXPRESSION_NEGATE ? -1 : 1, reader->system->ring->q);
    rq_status status = fraction_multiply(scaled, weight, reader);
    const expression *carrier = NULL;
    for (slong i = 0; i < node->count && status == RQ_OK; i++) {
        const expression *operand = node->operands[i];
        const expression *grid = first_grid(s, operand);
        if (grid != NULL && operand->kind == EXPRESSION_INVERSE)
            status = refuse_nonlinear(s, grid, "in a denominator");
        else if (grid != NULL && carrier != NULL)
            status = refuse_nonlinear(s, grid, "multiplied by a grid function");
        else if (grid != NULL)
            carrier = operand;
        else if ((status = reader_evaluate(scaled + 1, reader, operand)) == RQ_OK)
            status = fraction_multiply(scaled, scaled + 1, reader);
    }
    if (status == RQ_OK && carrier != NULL)
        status = add_terms(row, s, carrier, scaled);
    fractions_free(scaled, 2, reader);
    return status;
}

static rq_status skip_source(scheme *s, const expression *node)
{
    fraction *value = fractions_new(1, s->reader);
    rq_status status = reader_evaluate(value, s->reader, node);
    if (status == RQ_OK && value->above->zpoly->length > 0)
        context_warn(
            s->reader->context,
            "equation %ld, line %d, column %d: a term with no grid function is a source; it is left out, "
            "since it does not affect stability",
            s->reader->current + 1, node->line, node->column);
    fractions_free(value, 1, s->reader);
    return status;
}

/* Adds weight * node to the row. */
static rq_status add_terms(fraction *row, scheme *s, const expression *node, const fraction *weight)
{
    const expression *grid = first_grid(s, node);
    s->reader->budget.line = node->line;
    s->reader->budget.column = node->column;
    if (grid == NULL)
        return skip_source(s, node);
    if (grid == node)
        return add_use(row, s, node, weight);
    if (node->kind == EXPRESSION_PRODUCT || node->kind == EXPRESSION_NEGATE)
        return add_product(row, s, node, weight);
    if (node->kind == EXPRESSION_POWER || node->kind == EXPRESSION_CALL || node->kind == EXPRESSION_INVERSE)
        return refuse_nonlinear(s, grid,
                                node->kind == EXPRESSION_CALL ? "inside a function" : "inside a power");
    if (node->kind != EXPRESSION_SUM)
        return expression_fail(s->reader->context, node,
                               "expected a sum of grid functions with coefficients");
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++)
        status = add_terms(row, s, node->operands[i], weight);
    return status;
}

static rq_status check_unknowns(scheme *s)
{
    system_reader *reader = s->reader;
    const unknown *undefined = NULL;
    slong evolving = 0;
    for (slong i = s->count - 1; i >= 0; i--) {
        if (undefined == NULL || !s->unknowns[i].on_left)
            undefined = s->unknowns + i;
        evolving += s->unknowns[i].earliest < s->unknowns[i].latest;
    }
    reader->system->coupled = evolving > 1;
    if (s->count > reader->count && undefined != NULL) {
        reader->current = undefined->first_equation;
        return expression_fail(
            reader->context, undefined->first,
            "no equation defines the %s %s%s; add one with it on the left side, or correct its name",
            undefined->timed ? "grid function" : "stage", undefined->name,
            fmpq_is_zero(undefined->phase) ? "" : " at this time level");
    }
    reader->current = reader->count - 1;
    if (s->count < reader->count)
        return expression_fail(reader->context, reader->trees[reader->current].root->operands[0],
                               "there are %ld equations for %ld grid function%s; give one for each",
                               reader->count, s->count, s->count == 1 ? "" : "s");
    if (evolving == 0)
        return expression_fail(
            reader->context, reader->trees[reader->current].root->operands[0],
            "nothing advances in time; the time index is n, so write levels such as u[n+1,j] "
            "and u[n,j]");
    return RQ_OK;
}

static rq_status set_characteristic(scheme *s)
{
    system_reader *reader = s->reader;
    slong size = reader->count * s->count;
    fraction *matrix = fractions_new(size + 1, reader);
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * reader->count && status == RQ_OK; i++) {
        reader->current = i / 2;
        fmpq_mpoly_set_si(matrix[size].above, i % 2 ? -1 : 1, reader->system->ring->q);
        status = add_terms(matrix + i / 2 * s->count, s, reader->trees[i / 2].root->operands[i % 2],
                           matrix + size);
    }
    if (status == RQ_OK)
        status = check_unknowns(s);
    if (status == RQ_OK)
        status = reader_set_determinant(reader, matrix, s->count);
    if (status == RQ_OK && system_degree(reader->system) < 1)
        status =
            context_fail(reader->context, RQ_BAD_INPUT,
                         "the equations do not determine the next time level; look for one that follows from "
                         "the others, or a newest level that cancels");
    fractions_free(matrix, size + 1, reader);
    return status;
}

/* The grammar's own message knows nothing of schemes. */
static void add_syntax_hint(const char *equation, rq_context *context)
{
    const char *hint = NULL;
    const char *sign = strchr(equation, '=');
    if (strstr(equation, "][") != NULL)
        hint = "write all indices in one pair of brackets, as in u[n,j]";
    else if (sign != NULL && sign[1] != '\0' && strchr(sign + 2, '=') != NULL)
        hint = "give each equation as a string of its own in a list";
    if (hint != NULL)
        context_set_error(context, context->error_line, context->error_column, "%s", hint);
}

rq_status rq_system_from_scheme(rq_system **system, const char *const *equations, size_t count,
                                size_t *culprit, rq_context *context)
{
    if (count < 1 || count > SYSTEM_MOST_EQUATIONS) {
        if (culprit != NULL)
            *culprit = count;
        return context_fail(context, RQ_BAD_INPUT, "a scheme has 1 to %d equations", SYSTEM_MOST_EQUATIONS);
    }
    system_reader reader;
    scheme s = {.reader = &reader};
    name_table_init(&s.bare);
    name_table_init(&s.space);
    rq_status status = reader_init(&reader, equations, (slong)count, context);
    if (status == RQ_BAD_INPUT)
        add_syntax_hint(equations[reader.current], context);
    if (status == RQ_OK)
        status = check_equations(&s);
    if (status == RQ_OK)
        status = survey(&s);
    /* The second survey knows every grid function's name, and sizes the angles of the system. */
    if (status == RQ_OK) {
        begin(&s);
        status = survey(&s);
    }
    if (status == RQ_OK)
        status = set_characteristic(&s);
    for (slong i = 0; i < s.count; i++)
        fmpq_clear(s.unknowns[i].phase);
    name_table_clear(&s.bare);
    name_table_clear(&s.space);
    return reader_finish(&reader, status, system, culprit);
}
