/* The SVG elements of a picture. Colours are attributes, so that the file stands alone on white paper, and
 * also classes such as "fill-blue", by which a page can give it another theme. */
#ifndef PLOT_CANVAS_H
#define PLOT_CANVAS_H

#include "base/text.h"

typedef enum {
    PAINT_PAPER,
    PAINT_INK,
    PAINT_FAINT,
    PAINT_GRID,
    PAINT_YELLOW, /* too light for a line */
    PAINT_BLUE,   /* the first of PAINT_HUES */
    PAINT_ORANGE,
    PAINT_GREEN,
    PAINT_PURPLE,
    PAINT_RED,
    PAINT_OLIVE,
} paint;

enum { PAINT_HUES = 6, LEGEND_LABEL_SIZE = 48, LEGEND_ROW_PIXELS = 22 };

typedef enum {
    SWATCH_REGION,
    SWATCH_SHADE,
    SWATCH_LINE,
    SWATCH_DASHES,
    SWATCH_EDGE,
    SWATCH_PATH,
    SWATCH_DOT,
    SWATCH_RING,
    SWATCH_VERTEX,
    SWATCH_CROSS,
    SWATCH_TARGET,
} swatch;

typedef struct {
    char label[LEGEND_LABEL_SIZE];
    paint colour;
    swatch shape;
} legend_key;

/* Appends a key, unless its label is there already or there are `most`. */
void legend_add(legend_key *keys, int *count, int most, const char *label, paint colour, swatch shape);

/* Text from a user, for an element or a quoted attribute. What XML cannot hold becomes U+FFFD. */
void canvas_escape(text_buffer *svg, const char *text);

/* How strongly a region of that colour is filled. */
double canvas_tint(paint colour);

/* These two write nothing for an empty path. `role` is a further class, or "". */
void canvas_fill(text_buffer *svg, const char *path, paint colour, double opacity, const char *role);
void canvas_stroke(text_buffer *svg, const char *path, paint colour, double width);
/* A stroke in the style of SWATCH_LINE, SWATCH_DASHES, SWATCH_EDGE or SWATCH_PATH. */
void canvas_curve(text_buffer *svg, const char *path, paint colour, swatch shape);
/* A point in the style of SWATCH_DOT or a later one. */
void canvas_mark(text_buffer *svg, double x, double y, paint colour, swatch shape);
/* Circles in the style of SWATCH_DOT or SWATCH_RING. */
void canvas_discs(text_buffer *svg, const char *path, paint colour, swatch shape);

/* `y` is the middle of the line of text, and `anchor` is "start", "middle" or "end". */
void canvas_text(text_buffer *svg, double x, double y, const char *anchor, paint colour, const char *text);
/* A variable's name as mathematics: italic, with Greek letters and subscripts, and upright before a space, as
 * in "Re z". It is centred, and a long one is turned if it stands `beside` an axis. */
void canvas_name(text_buffer *svg, double x, double y, bool beside, const char *name);
/* A name within plain text, with its Greek letter. */
void canvas_spell(text_buffer *text, const char *name);
/* An estimate, because the font is the reader's. */
double canvas_text_width(const char *text);

/* Lays out the keys in centred rows from `top` down, and returns how many rows they take. With NULL for `svg`
 * it only counts. */
int canvas_legend(text_buffer *svg, const legend_key *keys, int count, double width, double top);

#endif
