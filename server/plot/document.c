/* Wraps the body of a figure into a standalone SVG document. */
#include <stdio.h>

#include "plot/figure.h"
#include "plot/ticks.h"

static void write_names(text_buffer *svg, const char *attribute, const poly_ring *ring,
                        const slong *variables, slong count)
{
    text_format(svg, " %s=\"", attribute);
    for (slong i = 0; i < count; i++) {
        text_append(svg, i ? "," : "");
        canvas_escape(svg, ring->names[variables ? variables[i] : i]);
    }
    text_append(svg, "\"");
}

static void write_offered_views(text_buffer *svg, const figure *f)
{
    text_append(svg, " data-views=\"");
    for (int view = 0, count = 0; view < VIEW_COUNT; view++)
        if (f->offered >> view & 1)
            text_format(svg, "%s%s", count++ ? "," : "", plot_view_names[view]);
    text_append(svg, "\"");
}

/* What a page needs to pan, zoom and turn the picture, and to find the point under a click. */
static void write_geometry(text_buffer *svg, const figure *f)
{
    static const char *const views[] = {"line", "plane", "space"};
    const plot_options *options = f->options;
    double box[4];
    viewport_box(box, &f->view);
    text_format(svg, "\n data-view=\"%s\" data-region=\"%s\" data-frame=\"%g,%g,%g,%g\"",
                f->scene->is_system ? plot_view_names[f->shown] : views[options->dimension - 1],
                f->layer_count ? "true" : "false", box[0], box[1], box[2], box[3]);
    write_names(svg, "data-variables", f->scene->ring, NULL, options->variable_count);
    if (f->scene->is_system)
        write_offered_views(svg, f);
    else
        write_names(svg, "data-axes", f->scene->ring, options->axes, options->dimension);
    if (options->dimension == 3) {
        text_format(svg, " data-turn=\"%g,%g\"", options->turn[0], options->turn[1]);
        return;
    }
    text_append(svg, " data-window=\"");
    for (int axis = 0; axis < options->dimension && f->shown != VIEW_SYSTEM; axis++)
        text_format(svg, "%s%.17g,%.17g", axis ? "," : "", f->view.low[axis], f->view.high[axis]);
    text_append(svg, "\" data-at=\"");
    for (slong v = 0, count = 0; v < options->variable_count; v++) {
        if (plot_options_fixes(options, v)) {
            text_append(svg, count++ ? "," : "");
            canvas_escape(svg, f->scene->ring->names[v]);
            text_append(svg, ":");
            text_append_fmpq(svg, options->values + v);
        }
    }
    text_append(svg, "\"");
}

static void write_description(text_buffer *svg, const figure *f)
{
    text_append(svg, " role=\"img\" aria-label=\"");
    canvas_escape(svg, f->scene->name ? f->scene->name : "Plot");
    for (int axis = 0; axis < f->options->dimension && !f->scene->is_system; axis++) {
        text_append(svg, axis ? ", " : " in ");
        canvas_escape(svg, f->scene->ring->names[f->options->axes[axis]]);
    }
    for (int i = 0; i < f->key_count; i++) {
        text_append(svg, i ? "; " : ": ");
        canvas_escape(svg, f->keys[i].label);
    }
    text_append(svg, "\"");
}

static void write_body(text_buffer *svg, const figure *f)
{
    text_append(svg, f->body.data);
    canvas_legend(svg, f->keys, f->key_count, f->options->size[0], f->height - figure_legend_height(f));
}

void figure_write(text_buffer *svg, const figure *f, const figure *below)
{
    double width = f->options->size[0];
    double height = f->height + (below ? below->height : 0);
    text_format(svg,
                "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g\" height=\"%g\" viewBox=\"0 0 %g %g\"",
                width, height, width, height);
    write_description(svg, f);
    write_geometry(svg, f);
    text_append(svg,
                "\n font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" stroke-linecap=\"round\" "
                "stroke-linejoin=\"round\">\n");
    char paper[2 * TICK_LABEL_SIZE];
    snprintf(paper, sizeof paper, "M0 0H%gV%gH0Z", width, height);
    canvas_fill(svg, paper, PAINT_PAPER, 1, "");
    write_body(svg, f);
    if (below) {
        text_format(svg, "<g transform=\"translate(0 %g)\">\n", f->height);
        write_body(svg, below);
        text_append(svg, "</g>\n");
    }
    text_append(svg, "</svg>\n");
}
