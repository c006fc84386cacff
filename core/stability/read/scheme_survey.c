/* Reads indices, and matches each use of a grid function with the others. */
#include "stability/read/scheme_survey.h"

#include "base/array.h"
#include "base/text.h"

void scheme_init(scheme *s, system_reader *reader)
{
    *s = (scheme){.reader = reader, .semidiscrete = reader->input->source == RQ_SOURCE_SEMIDISCRETE};
    name_table_init(&s->bare);
    name_table_init(&s->space);
    name_table_init(&s->words);
    s->scales = _fmpq_vec_init(SYSTEM_MOST_FREQUENCIES);
    for (slong k = 0; k < SYSTEM_MOST_FREQUENCIES; k++)
        fmpq_one(s->scales + k);
}

void scheme_clear(scheme *s)
{
    for (slong i = 0; i < s->count; i++)
        fmpq_clear(s->unknowns[i].phase);
    name_table_clear(&s->bare);
    name_table_clear(&s->space);
    name_table_clear(&s->words);
    _fmpq_vec_clear(s->scales, SYSTEM_MOST_FREQUENCIES);
}

static bool is_grid(const scheme *s, const expression *node)
{
    return node->kind == EXPRESSION_INDEXED ||
           (node->kind == EXPRESSION_NAME && name_table_find(&s->bare, node->name, strlen(node->name)) >= 0);
}

const expression *scheme_first_grid(const scheme *s, const expression *node)
{
    const expression *found = is_grid(s, node) ? node : NULL;
    for (slong i = 0; i < node->count && found == NULL; i++)
        found = scheme_first_grid(s, node->operands[i]);
    return found;
}

void grid_use_clear(grid_use *use)
{
    fmpq_clear(use->time);
    for (slong k = 0; k < SYSTEM_MOST_FREQUENCIES; k++)
        fmpq_clear(use->offsets + k);
}

/* An index is a name plus a number, or a whole number alone, whose name is empty. */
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
        if (fmpq_mpoly_is_zero(poly, names->q) && fmpz_is_one(fmpq_denref(offset)))
            *name = "";
        for (slong v = 0; v < names->count; v++) {
            if (fmpq_mpoly_is_gen(poly, v, names->q))
                *name = names->names[v];
        }
    }
    fmpq_mpoly_clear(poly, names->q);
    flint_free(origin);
    if (*name != NULL && reader_find_definition(reader, *name) != NULL)
        return expression_fail(reader->context, index, "%s is an index, so it cannot be defined", *name);
    if (*name == NULL && (status == RQ_OK || status == RQ_BAD_INPUT))
        return expression_fail(reader->context, index,
                               "an index is a name plus a number, as in n+1, j or j-1/2");
    return status;
}

static const char *intern(scheme *s, const char *word, size_t bytes)
{
    slong index = name_table_add(&s->words, word, bytes);
    return s->words.items[index];
}

static rq_status add_index(grid_use *use, const scheme *s, const char *name, const fmpq_t offset,
                           const expression *place)
{
    rq_context *context = s->reader->context;
    bool time = !strcmp(name, s->time);
    bool repeated = time && use->timed;
    for (slong k = 0; k < use->dimensions; k++)
        repeated |= use->indices[k] == name;
    if (repeated)
        return expression_fail(context, place,
                               "the index %s appears twice; give each dimension a name of its own", name);
    if (time && s->semidiscrete && !fmpq_is_zero(offset))
        return expression_fail(context, place,
                               "a semidiscrete system has no time levels; give such equations as a `scheme`");
    if (!time && use->dimensions == SYSTEM_MOST_FREQUENCIES)
        return expression_fail(context, place, "more than %d space indices", SYSTEM_MOST_FREQUENCIES);
    if (time) {
        use->timed = true;
        fmpq_set(use->time, offset);
    } else {
        use->indices[use->dimensions] = name;
        fmpq_set(use->offsets + use->dimensions++, offset);
    }
    return RQ_OK;
}

static rq_status read_derivative(grid_use *use, scheme *s, const expression *node)
{
    size_t length = strlen(node->name);
    bool primed = node->name[length - 1] == '\'';
    use->name = intern(s, node->name, length - primed);
    use->timed = true;
    fmpq_set_si(use->time, primed, 1);
    if (primed && node->name[length - 2] == '\'')
        return expression_fail(
            s->reader->context, node,
            "write a second derivative as two equations, as in u'[j] = v[j] and v'[j] = ...");
    return RQ_OK;
}

rq_status grid_use_read(grid_use *use, scheme *s, const expression *node)
{
    *use = (grid_use){.name = intern(s, node->name, strlen(node->name))};
    fmpq_init(use->time);
    for (slong k = 0; k < SYSTEM_MOST_FREQUENCIES; k++)
        fmpq_init(use->offsets + k);
    rq_status status = RQ_OK;
    text_buffer label;
    fmpq_t offset;
    text_init(&label);
    fmpq_init(offset);
    for (slong i = 0; i < node->count && status == RQ_OK; i++) {
        const char *name;
        status = read_index(&name, offset, s->reader, node->operands[i]);
        if (status == RQ_OK && *name != '\0') {
            status = add_index(use, s, name, offset, node->operands[i]);
        } else if (status == RQ_OK) {
            text_append(&label, label.length > 0 ? "," : "");
            text_append_fmpq(&label, offset);
        }
    }
    use->label = intern(s, label.data, label.length);
    text_clear(&label);
    fmpq_clear(offset);
    return status == RQ_OK && s->semidiscrete ? read_derivative(use, s, node) : status;
}

/* Fails at `node` with "NAME PROBLEM; write NAME[n,j]". */
static rq_status refuse_indices(const scheme *s, const expression *node, bool timed, const char *problem)
{
    text_buffer indices;
    text_init(&indices);
    text_append(&indices, timed && !s->semidiscrete ? s->time : "");
    for (slong k = 0; k < s->space.length; k++)
        text_format(&indices, "%s%s", indices.length > 0 ? "," : "", s->space.items[k]);
    rq_status status = indices.length == 0 ? expression_fail(s->reader->context, node,
                                                             "%s %s; write a function of the solution as a "
                                                             "linear term, such as lambda*y[n], and no delay",
                                                             node->name, problem)
                                           : expression_fail(s->reader->context, node,
                                                             "%s %s; write %s[%s], with any offsets",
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
    if (s->model == NULL) {
        s->model = node;
        s->model_is_numbered = *use->label != '\0';
    }
    bool same = use->dimensions == s->space.length;
    for (slong k = 0; k < use->dimensions && same; k++)
        same = !strcmp(use->indices[k], s->space.items[k]);
    if (use->dimensions < s->space.length ? *use->label != '\0'
                                          : use->dimensions > s->space.length && s->model_is_numbered)
        return expression_fail(
            s->reader->context, node,
            "a number in the place of a space index makes a boundary condition, and von Neumann "
            "analysis is for periodic grids; leave that equation out");
    return same ? RQ_OK
                : refuse_indices(s, node, use->timed,
                                 "has space indices that do not match the first grid function's");
}

static rq_status match_unknown(unknown **found, scheme *s, const grid_use *use, const fmpq_t phase,
                               const expression *node)
{
    for (slong i = 0; i < s->count; i++) {
        unknown *other = s->unknowns + i;
        if (other->name != use->name || other->label != use->label)
            continue;
        if (other->timed != use->timed)
            return refuse_indices(
                s, node, !use->timed,
                use->timed ? "is a stage elsewhere, with no time index, and a stage needs a name of its own"
                           : "has a time index elsewhere, and a stage needs a name of its own");
        *found = fmpq_equal(other->phase, phase) ? other : *found;
    }
    if (*found == NULL && s->count == 2 * SYSTEM_MOST_EQUATIONS)
        return expression_fail(s->reader->context, node,
                               "too many grid functions; give one equation for each");
    return RQ_OK;
}

rq_status scheme_find_unknown(unknown **found, slong *level, scheme *s, const grid_use *use,
                              const expression *node)
{
    if (fmpq_height_bits(use->time) > 16 || labs((long)fmpq_get_d(use->time)) > SYSTEM_MOST_STEPS)
        return expression_fail(s->reader->context, node,
                               "a time offset must be a simple number of at most %d in size",
                               SYSTEM_MOST_STEPS);
    fmpq_t phase;
    fmpq_init(phase);
    fmpz_fdiv_q(fmpq_numref(phase), fmpq_numref(use->time), fmpq_denref(use->time));
    *level = fmpz_get_si(fmpq_numref(phase));
    fmpq_sub(phase, use->time, phase);
    *found = NULL;
    rq_status status = match_unknown(found, s, use, phase, node);
    if (status == RQ_OK && *found == NULL) {
        *found = s->unknowns + s->count++;
        **found = (unknown){.name = use->name,
                            .label = use->label,
                            .timed = use->timed,
                            .earliest = s->semidiscrete ? 0 : *level,
                            .latest = *level,
                            .first = {(expression *)node, s->reader->current},
                            .defined_in = -1};
        fmpq_init((*found)->phase);
        fmpq_set((*found)->phase, phase);
    }
    fmpq_clear(phase);
    return status;
}

static rq_status note_use(scheme *s, const expression *node, const expression *left, slong equation)
{
    grid_use use;
    unknown *function = NULL;
    slong level = 0;
    rq_status status = grid_use_read(&use, s, node);
    if (status == RQ_OK)
        status = match_space(s, &use, node);
    if (status == RQ_OK)
        status = scheme_find_unknown(&function, &level, s, &use, node);
    for (slong k = 0; k < use.dimensions && status == RQ_OK; k++)
        status = reader_admit_multiple(s->scales + k, use.offsets + k, node, s->reader->context);
    grid_use_clear(&use);
    if (status != RQ_OK)
        return status;
    function->earliest = FLINT_MIN(function->earliest, level);
    function->latest = FLINT_MAX(function->latest, level);
    function->on_left |= left != NULL;
    if (node == left && function->defined_in >= 0 && function->defined_in != equation)
        return expression_fail(s->reader->context, node,
                               "an earlier equation already defines %s; give each stage a name of its own",
                               node->name);
    if (node == left)
        function->defined_in = equation;
    return RQ_OK;
}

/* `left` is the equation's left side while that is being visited, else NULL. */
static rq_status note_uses(scheme *s, const expression *node, const expression *left, slong equation)
{
    if (is_grid(s, node))
        return note_use(s, node, left, equation);
    for (slong i = 0; i < s->count && node->kind == EXPRESSION_NAME; i++) {
        if (!strcmp(s->unknowns[i].name, node->name))
            return refuse_indices(s, node, s->unknowns[i].timed, "is a grid function and needs its indices");
    }
    rq_status status = RQ_OK;
    for (slong i = 0; i < node->count && status == RQ_OK; i++)
        status = note_uses(s, node->operands[i], left, equation);
    return status;
}

/* The second round knows every grid function's name. */
rq_status scheme_survey(scheme *s)
{
    system_reader *reader = s->reader;
    rq_status status = RQ_OK;
    for (slong i = 0; i < 2 * reader->statement_count && status == RQ_OK; i++) {
        slong equation = i % reader->statement_count;
        const expression *root = reader->statements[equation].node;
        reader->current = reader->statements[equation].text;
        status = note_uses(s, root->operands[0], root->operands[0], equation);
        if (status == RQ_OK)
            status = note_uses(s, root->operands[1], NULL, equation);
    }
    for (slong i = 0; i < reader->definition_count && status == RQ_OK; i++) {
        reader->current = reader->definitions[i].value.text;
        status = note_uses(s, reader->definitions[i].name, NULL, -1);
        if (status == RQ_OK)
            status = note_uses(s, reader->definitions[i].value.node, NULL, -1);
    }
    return status;
}
