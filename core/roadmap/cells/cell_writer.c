/* Cells and their samples as formulas with root atoms, in named working coordinates. */
#include "roadmap/cells/arcs.h"

#include "base/array.h"
#include "base/text.h"

enum { VERTEX_BITS = 110 };

static poly_ring *working_ring(const frame *coordinates)
{
    const poly_ring *ring = coordinates->ring;
    if (fmpz_mat_is_one(coordinates->basis))
        return ring_retain(ring);
    poly_ring *extended = ring_extend(ring, ring->count, "u");
    poly_ring *working = ring_new(ring->count, (const char *const *)extended->names + ring->count);
    ring_release(extended);
    return working;
}

void cell_writer_init(cell_writer *writer, road_graph *graph, const cell_complex *cells)
{
    const poly_ring *ring = graph->ring;
    *writer = (cell_writer){graph, cells, working_ring(&cells->coordinates), NULL};
    writer->names = array_new(const char **, ring->count);
    fmpz_mpoly_t form;
    fmpz_mpoly_init(form, ring->z);
    for (slong level = 0; level < ring->count; level++) {
        writer->names[level] = array_new(const char *, cells->levels.levels[level].factors.count);
        frame_form(form, cells->coordinates.inverse, level, ring);
        road_define_coordinate(graph, writer->ring->names[level], form);
    }
    fmpz_mpoly_clear(form, ring->z);
}

void cell_writer_clear(cell_writer *writer)
{
    for (slong level = 0; level < writer->ring->count; level++)
        rq_free(writer->names[level]);
    rq_free(writer->names);
    ring_release(writer->ring);
}

static void write_relation(text_buffer *text, const cell_writer *writer, slong level, const char *symbol)
{
    text_format(text, "%s%s %s ", text->length > 0 ? " and " : "", writer->ring->names[level], symbol);
}

static void write_root(text_buffer *text, cell_writer *writer, const tower_stack *stack, slong section,
                       const char *symbol)
{
    slong level = stack->variable;
    slong factor = 0;
    while (!stack->is_root[section * stack->poly_count + factor])
        factor++;
    long rank = 0;
    for (slong i = 0; i <= section; i++)
        rank += stack->is_root[i * stack->poly_count + factor];
    const char **name = writer->names[level] + factor;
    if (*name == NULL)
        *name = road_name_polynomial(
            writer->graph, writer->cells->levels.levels[level].factors.items + factor, writer->ring);
    write_relation(text, writer, level, symbol);
    text_format(text, "root(%ld, %s)", rank, *name);
}

static void write_cell(text_buffer *text, cell_writer *writer, const cell *c, bool sample)
{
    if (c->parent == NULL)
        return;
    write_cell(text, writer, c->parent, sample);
    const tower_stack *stack = &c->parent->stack;
    if (c->index % 2 == 1) {
        write_root(text, writer, stack, c->index / 2, "=");
    } else if (sample) {
        write_relation(text, writer, stack->variable, "=");
        text_append_fmpq(text, tower_rational(c->sample));
    } else {
        if (c->index > 0)
            write_root(text, writer, stack, c->index / 2 - 1, ">");
        if (c->index < 2 * stack->count)
            write_root(text, writer, stack, c->index / 2, "<");
    }
}

char *cell_writer_describe(cell_writer *writer, const face *leaf, bool sample)
{
    text_buffer text;
    text_init(&text);
    write_cell(&text, writer, leaf->cell, sample);
    if (text.length == 0)
        text_append(&text, "true");
    return text_release(&text);
}

/* Whether a variable depends only on rational working coordinates of the sample; if so, its value. */
static bool rational_coordinate(fmpq_t value, const frame *coordinates, const cell *c, slong variable)
{
    fmpq_t term;
    fmpq_init(term);
    fmpq_zero(value);
    for (; c->parent != NULL; c = c->parent) {
        const fmpz *entry = fmpz_mat_entry(coordinates->basis, variable, c->depth - 1);
        if (fmpz_is_zero(entry))
            continue;
        if (tower_rational(c->sample) == NULL)
            break;
        fmpq_mul_fmpz(term, tower_rational(c->sample), entry);
        fmpq_add(value, value, term);
    }
    fmpq_clear(term);
    return c->parent == NULL;
}

rq_status cell_writer_add_vertex(slong *vertex, cell_writer *writer, const face *leaf, rq_context *context)
{
    const frame *coordinates = &writer->cells->coordinates;
    slong n = writer->ring->count;
    slong bits = VERTEX_BITS + FLINT_ABS(fmpz_mat_max_bits(coordinates->basis)) + FLINT_BIT_COUNT(n);
    arb_ptr working = _arb_vec_init(2 * n + 1);
    arb_ptr box = working + n;
    rq_status status = RQ_OK;
    for (slong level = 0; level < n && status == RQ_OK; level++)
        status = tower_enclose(working + level, leaf->cell->sample, level, bits, context);
    for (slong i = 0; i < n; i++) {
        for (slong level = 0; level < n; level++)
            arb_addmul_fmpz(box + i, working + level, fmpz_mat_entry(coordinates->basis, i, level),
                            ARF_PREC_EXACT);
        arb_add_error_2exp_si(box + i, -VERTEX_BITS);
    }
    char *where = cell_writer_describe(writer, leaf, true);
    *vertex = road_add_vertex(writer->graph, box, where);
    fmpq_t value;
    fmpq_init(value);
    for (slong i = 0; i < n; i++)
        if (rational_coordinate(value, coordinates, leaf->cell, i))
            road_fix_coordinate(writer->graph, *vertex, i, value);
    fmpq_clear(value);
    rq_free(where);
    _arb_vec_clear(working, 2 * n + 1);
    return status;
}
