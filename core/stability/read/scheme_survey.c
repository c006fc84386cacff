/* Reads indices, and matches each use of a grid function with the others. */
#include "stability/read/scheme_survey.h"

#include "base/array.h"
#include "base/text.h"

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

rq_status grid_use_read(grid_use *use, const system_reader *reader, const expression *node)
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

rq_status scheme_find_unknown(unknown **found, slong *level, scheme *s, grid_use *use, const expression *node)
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
    rq_status status = grid_use_read(&use, s->reader, node);
    if (status == RQ_OK)
        status = match_space(s, &use, node);
    if (status == RQ_OK)
        status = scheme_find_unknown(&function, &level, s, &use, node);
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

rq_status scheme_survey(scheme *s)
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
