/* The equations of a scheme as they were understood. The text reads back as the same scheme. */
#include "stability/read/display.h"
#include "stability/read/scheme_terms.h"

static void write_index(text_buffer *text, const char *name, const fmpq_t offset, const display *d)
{
    display_name(text, name, d);
    text_append(text, fmpq_sgn(offset) > 0 ? "+" : "");
    if (!fmpq_is_zero(offset))
        text_append_fmpq(text, offset);
}

/* u[1,n+1,j], or in LaTeX u^{(1),n+1}_{j} */
static void write_use(text_buffer *text, const stencil_term *term, const scheme *s, const display *d)
{
    const grid_use *use = &term->use;
    bool timed = use->timed && !s->semidiscrete;
    bool raised = timed || *use->label != '\0';
    size_t stem = strcspn(use->name, "*");
    text_buffer name;
    text_init(&name);
    text_append_bytes(&name, use->name, (slong)stem);
    for (size_t i = stem; use->name[i] != '\0'; i++)
        text_append(&name, i == stem ? "_star" : "star");
    text_append(text, d->latex ? "{" : "");
    display_name(text, name.data, d);
    text_clear(&name);
    text_append(text, !s->semidiscrete || term->level == 0 ? "" : d->latex ? "{}'" : "'");
    text_append(text, d->latex ? (raised ? "}^{" : "}") : raised || use->dimensions > 0 ? "[" : "");
    if (*use->label != '\0')
        text_format(text, d->latex ? "(%s)%s" : "%s%s", use->label, timed ? "," : "");
    if (timed)
        write_index(text, s->time, use->time, d);
    text_append(text, d->latex && raised ? "}" : "");
    for (slong k = 0; k < use->dimensions; k++) {
        text_append(text, k == 0 && d->latex ? "_{" : k > 0 || raised ? "," : "");
        write_index(text, use->indices[k], use->offsets + k, d);
    }
    text_append(text, d->latex ? (use->dimensions > 0 ? "}" : "") : raised || use->dimensions > 0 ? "]" : "");
}

static void write_matrix(text_buffer *text, const fraction_matrix *matrix, const display *d)
{
    text_append(text, d->latex ? "\\begin{pmatrix}" : "[[");
    for (slong i = 0; i < matrix->rows * matrix->columns; i++) {
        if (i > 0 && i % matrix->columns == 0)
            text_append(text, d->latex ? " \\\\ " : "], [");
        else if (i > 0)
            text_append(text, d->latex ? " & " : ", ");
        display_quotient(text, matrix->entries[i].above, matrix->entries[i].below, d);
    }
    text_append(text, d->latex ? "\\end{pmatrix} " : "]]*");
}

static void write_side(text_buffer *text, const stencil *side, const scheme *s, const display *d)
{
    slong start = text->length;
    for (const stencil_term *term = side->items; term < side->items + side->count; term++) {
        if (term->weight.rows == 1) {
            display_coefficient(text, start, term->weight.entries->above, term->weight.entries->below, true,
                                d);
        } else {
            text_append(text, text->length > start ? " + " : "");
            write_matrix(text, &term->weight, d);
        }
        write_use(text, term, s, d);
    }
    text_append(text, text->length == start ? "0" : "");
}

void stencil_describe(const stencil *sides, const scheme *s)
{
    for (int latex = 0; latex < 2; latex++) {
        display d;
        text_buffer text;
        display_init(&d, s->reader->system, latex);
        text_init(&text);
        for (slong i = 0; i < 2 * s->reader->statement_count; i++) {
            text_append(&text, i % 2 ? " = " : i > 0 ? "\n" : "");
            write_side(&text, sides + i, s, &d);
        }
        s->reader->system->stencil[latex] = text_release(&text);
        display_clear(&d);
    }
}
