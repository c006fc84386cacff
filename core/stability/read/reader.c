/* The life of a reader. */
#include "stability/read/reader.h"

#include "base/array.h"
#include "base/text.h"

static rq_status add_statement(system_reader *reader, expression *node, slong text)
{
    rq_status status = RQ_OK;
    if (node->kind == EXPRESSION_AND) {
        for (slong i = 0; i < node->count && status == RQ_OK; i++)
            status = add_statement(reader, node->operands[i], text);
    } else if (node->kind == EXPRESSION_LET) {
        for (slong i = 0; i + 1 < node->count && status == RQ_OK; i += 2)
            status = reader_define(reader, node->operands[i], (statement){node->operands[i + 1], text});
        if (status == RQ_OK)
            status = add_statement(reader, node->operands[node->count - 1], text);
    } else if (reader->statement_count == SYSTEM_MOST_EQUATIONS + SYSTEM_MOST_DEFINITIONS) {
        status =
            expression_fail(reader->context, node, "a system has at most %d equations and %d definitions",
                            SYSTEM_MOST_EQUATIONS, SYSTEM_MOST_DEFINITIONS);
    } else {
        array_reserve(reader->statements, reader->statement_capacity, reader->statement_count + 1);
        reader->statements[reader->statement_count++] = (statement){node, text};
    }
    return status;
}

static rq_status parse_texts(system_reader *reader)
{
    const rq_system_input *input = reader->input;
    text_purpose purpose = input->source == RQ_SOURCE_SCHEME         ? TEXT_SCHEME
                           : input->source == RQ_SOURCE_SEMIDISCRETE ? TEXT_SEMIDISCRETE
                                                                     : TEXT_SYSTEM;
    rq_status status = expression_trees_read(reader->trees, input->texts, reader->count, purpose,
                                             &reader->current, reader->context);
    for (slong i = reader->count; i < reader->total && status == RQ_OK; i++) {
        slong entry = i - reader->count;
        const char *text =
            entry < reader->integrator.count ? reader->integrator.texts[entry] : input->tolerance;
        reader->current = i;
        status = expression_tree_read(reader->trees + i, text, reader->context);
    }
    for (slong i = 0; i < reader->count && status == RQ_OK && !input->entries; i++) {
        reader->current = i;
        status = add_statement(reader, reader->trees[i].root, i);
    }
    return status;
}

rq_status reader_init(system_reader *reader, const rq_system_input *input, rq_context *context)
{
    *reader = (system_reader){.context = context, .input = input, .count = (slong)input->count};
    name_table_init(&reader->angles);
    rq_status status = RQ_OK;
    if (input->source == RQ_SOURCE_SEMIDISCRETE)
        status = integrator_table_init(&reader->integrator, &input->integrator, context);
    reader->total = reader->count + reader->integrator.count + (input->tolerance != NULL);
    reader->current = -1;
    reader->trees = array_new(expression_tree, reader->total);
    for (slong i = 0; i < reader->total; i++)
        expression_tree_init(reader->trees + i);
    return status == RQ_OK ? parse_texts(reader) : status;
}

static rq_status collect_names(name_table *names, const expression *node, rq_context *context)
{
    if (node->kind == EXPRESSION_NAME)
        name_table_add(names, node->name, strlen(node->name));
    if (names->length > SYSTEM_MOST_NAMES)
        return expression_fail(context, node, "a system may have at most %d names", SYSTEM_MOST_NAMES);
    rq_status status = RQ_OK;
    bool exponential = node->kind == EXPRESSION_POWER && reader_angle_of(node) != NULL;
    for (slong i = exponential; i < node->count && status == RQ_OK; i++)
        status = collect_names(names, node->operands[i], context);
    return status;
}

rq_status reader_collect_names(system_reader *reader, const char *extra)
{
    reader_rewrite_idioms(reader);
    name_table names;
    name_table_init(&names);
    if (extra != NULL)
        name_table_add(&names, extra, strlen(extra));
    rq_status status = RQ_OK;
    for (slong i = 0; i < reader->total && status == RQ_OK; i++) {
        slong known = names.length;
        reader->current = i;
        status = collect_names(&names, reader->trees[i].root, reader->context);
        if (status == RQ_OK)
            expression_tree_warn(reader->trees + i, reader->context);
        bool tolerance = i >= reader->count + reader->integrator.count;
        if (i >= reader->count && names.length > known &&
            (tolerance || reader->input->integrator.name == NULL))
            context_warn(reader->context, "%s occurs in the %s alone, and is read as a further parameter",
                         names.items[known], tolerance ? "tolerance" : "integrator");
    }
    if (status == RQ_OK)
        status = ring_from_names(&reader->names, &names, reader->context);
    name_table_clear(&names);
    return status;
}

static bool needs_helpers(const expression *node)
{
    bool found = reader_is_piecewise(node);
    for (slong i = 0; i < node->count && !found; i++)
        found = needs_helpers(node->operands[i]);
    return found;
}

/* Room for the helpers follows the parameters, since a ring cannot grow. */
static poly_ring *parameter_ring(const system_reader *reader, system_kind kind, const name_table *reserved)
{
    slong *kept = array_new(slong, reader->names->count);
    slong count = 0;
    for (slong i = 0; i < reader->names->count; i++) {
        const char *name = reader->names->names[i];
        bool special = (kind == SYSTEM_VON_NEUMANN && reader_is_unit(reader, name)) ||
                       (reader->variable != NULL && !strcmp(name, reader->variable));
        if (!special && name_table_find(reserved, name, strlen(name)) < 0 &&
            reader_find_definition(reader, name) == NULL)
            kept[count++] = i;
    }
    bool piecewise = false;
    for (slong i = 0; i < reader->total; i++)
        piecewise |= needs_helpers(reader->trees[i].root);
    poly_ring *extended = ring_extend(reader->names, piecewise ? SYSTEM_MOST_HELPERS : 0, "root");
    kept = flint_realloc(kept, (extended->count + 1) * sizeof *kept);
    for (slong i = reader->names->count; i < extended->count; i++)
        kept[count++] = i;
    poly_ring *parameters = ring_select(extended, kept, count);
    ring_release(extended);
    flint_free(kept);
    return parameters;
}

rq_status reader_begin(system_reader *reader, system_kind kind, const name_table *reserved,
                       const name_table *frequencies, const fmpq *sized)
{
    const char *variable = reader->variable != NULL ? reader->variable : kind == SYSTEM_HURWITZ ? "s" : "z";
    poly_ring *parameters = parameter_ring(reader, kind, reserved);
    rq_system *system = reader->system = system_new(kind, parameters, frequencies, variable);
    system->ignores_zero = reader->input->ignore_zero_frequency;
    for (slong k = 0; k < frequencies->length && sized != NULL; k++)
        fmpq_set(system->scales + k, sized + k);
    for (slong v = 0; v < parameters->count; v++) {
        if (ring_find(reader->names, parameters->names[v]) >= 0)
            continue;
        system_helper *helper = system->helpers + system->helper_count++;
        fmpz_mpoly_init(helper->above, system->ring->z);
        fmpz_mpoly_init(helper->below, system->ring->z);
    }
    reader->budget = (expansion){.ring = system->ring, .context = reader->context};
    ring_release(parameters);
    reader_warn_of_parameters(reader);
    return reader_evaluate_definitions(reader);
}

static rq_system *without_idle_helpers(const rq_system *system)
{
    bool *used = array_new(bool, system->ring->count);
    system_mark_variables(used, system);
    bool *idle = used + system->parameters->count - system->helper_count;
    for (slong i = 0; i < system->helper_count; i++)
        idle[i] = !idle[i];
    rq_system *copy = system_without_helpers(system, idle);
    flint_free(used);
    return copy;
}

static rq_system_culprit find_culprit(const system_reader *reader)
{
    slong entry = reader->current - reader->count;
    if (reader->current < 0)
        return (rq_system_culprit){RQ_IN_INTEGRATOR, SIZE_MAX};
    if (entry < 0 || reader->current >= reader->total)
        return (rq_system_culprit){RQ_IN_TEXTS, entry < 0 ? (size_t)reader->current : SIZE_MAX};
    if (entry < reader->integrator.count)
        return (rq_system_culprit){RQ_IN_INTEGRATOR,
                                   reader->input->integrator.name != NULL ? SIZE_MAX : (size_t)entry};
    return (rq_system_culprit){RQ_IN_TOLERANCE, 0};
}

rq_status reader_finish(system_reader *reader, rq_status status, rq_system **system,
                        rq_system_culprit *culprit)
{
    if (status == RQ_OK)
        *system = without_idle_helpers(reader->system);
    else if (culprit != NULL)
        *culprit = find_culprit(reader);
    for (slong i = 0; i < reader->definition_count; i++)
        fraction_matrix_reset(&reader->definitions[i].known, 0, 0, reader);
    rq_system_free(reader->system);
    for (slong i = 0; i < reader->total; i++)
        expression_tree_clear(reader->trees + i);
    flint_free(reader->trees);
    flint_free(reader->statements);
    integrator_table_clear(&reader->integrator);
    name_table_clear(&reader->angles);
    ring_release(reader->names);
    return status;
}

rq_status reader_admit_multiple(fmpq_t scale, const fmpq_t multiple, const expression *place,
                                rq_context *context)
{
    fmpz *parts = fmpq_denref(scale);
    fmpz_lcm(parts, parts, fmpq_denref(multiple));
    if (fmpz_cmp_si(parts, SYSTEM_MOST_STEPS) > 0 || fmpz_bits(fmpq_numref(multiple)) > 16 ||
        labs(fmpz_get_si(fmpq_numref(multiple))) > SYSTEM_MOST_STEPS * fmpz_get_si(fmpq_denref(multiple)))
        return expression_fail(context, place,
                               "offsets and multiples of an angle must be at most %d in size, with a common "
                               "denominator of at most %d",
                               SYSTEM_MOST_STEPS, SYSTEM_MOST_STEPS);
    return RQ_OK;
}
