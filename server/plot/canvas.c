/* Writes SVG with presentation attributes only, which every viewer and a strict security policy accept. */
#include "plot/canvas.h"

#include <ctype.h>

#include "base/unicode.h"
#include "plot/path.h"

static const struct {
    const char *name;
    const char *value;
} PAINTS[] = {
    {"paper", "#fff"},   {"ink", "#1b2330"},    {"faint", "#566072"}, {"grid", "#e6e9ee"},
    {"blue", "#1f5fbf"}, {"orange", "#c25e00"}, {"green", "#12805c"}, {"purple", "#8a45b5"},
    {"red", "#c62839"},  {"olive", "#7d7400"},
};

static const double SWATCH_PIXELS = 22;
static const double KEY_GAP_PIXELS = 18;

void canvas_escape(text_buffer *svg, const char *text)
{
    while (*text) {
        uint32_t character = 0;
        size_t bytes = unicode_decode(&character, text);
        if (bytes == 0 || character < ' ' || character == 0xFFFE || character == 0xFFFF)
            text_append(svg, "\uFFFD");
        else if (character < 0x80 && strchr("<>&\"'", (int)character))
            text_format(svg, "&#%u;", character);
        else
            text_append_bytes(svg, text, (slong)bytes);
        text += FLINT_MAX(bytes, 1);
    }
}

void canvas_fill(text_buffer *svg, const char *path, paint colour, double opacity, const char *role)
{
    if (*path)
        text_format(svg, "<path class=\"fill-%s%s%s\" fill=\"%s\" fill-opacity=\"%g\" d=\"%s\"/>\n",
                    PAINTS[colour].name, *role ? " " : "", role, PAINTS[colour].value, opacity, path);
}

static void stroke_with(text_buffer *svg, const char *path, paint colour, double width, const char *more)
{
    if (*path)
        text_format(
            svg, "<path class=\"stroke-%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"%g\"%s d=\"%s\"/>\n",
            PAINTS[colour].name, PAINTS[colour].value, width, more, path);
}

void canvas_stroke(text_buffer *svg, const char *path, paint colour, double width)
{
    stroke_with(svg, path, colour, width, "");
}

void canvas_curve(text_buffer *svg, const char *path, paint colour, swatch shape)
{
    if (shape == SWATCH_PATH) {
        canvas_stroke(svg, path, PAINT_PAPER, 7);
        canvas_stroke(svg, path, colour, 4);
    } else if (shape == SWATCH_EDGE) {
        stroke_with(svg, path, colour, 1.2, " stroke-opacity=\"0.7\"");
    } else {
        stroke_with(svg, path, colour, 1.6, shape == SWATCH_DASHES ? " stroke-dasharray=\"5 5\"" : "");
    }
}

void canvas_discs(text_buffer *svg, const char *path, paint colour, swatch shape)
{
    canvas_fill(svg, path, shape == SWATCH_RING ? PAINT_PAPER : colour, 1, "");
    canvas_stroke(svg, path, colour, 1.6);
}

void canvas_mark(text_buffer *svg, double x, double y, paint colour, swatch shape)
{
    text_buffer path;
    text_init(&path);
    if (shape == SWATCH_CROSS) {
        path_add_segment(&path, x - 5, y - 5, x + 5, y + 5);
        path_add_segment(&path, x - 5, y + 5, x + 5, y - 5);
        canvas_stroke(svg, path.data, PAINT_PAPER, 5);
        canvas_stroke(svg, path.data, colour, 2.4);
    } else if (shape == SWATCH_VERTEX) {
        path_add_circle(&path, x, y, 2.2);
        canvas_fill(svg, path.data, colour, 1, "");
    } else {
        path_add_circle(&path, x, y, 4);
        canvas_discs(svg, path.data, colour, shape);
    }
    text_clear(&path);
}

static void open_text(text_buffer *svg, double x, double y, const char *anchor, paint colour,
                      const char *more)
{
    text_format(svg, "<text class=\"fill-%s\" fill=\"%s\" x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\"%s>",
                PAINTS[colour].name, PAINTS[colour].value, x, y + 4.5, anchor, more);
}

void canvas_text(text_buffer *svg, double x, double y, const char *anchor, paint colour, const char *text)
{
    open_text(svg, x, y, anchor, colour, "");
    canvas_escape(svg, text);
    text_append(svg, "</text>\n");
}

static uint32_t greek_letter(const char *word)
{
    for (uint32_t letter = 0x391; letter <= 0x3C9; letter++) {
        const char *spelling = unicode_greek_name(letter);
        if (spelling && strcmp(spelling, word) == 0)
            return letter;
    }
    return 0;
}

void canvas_name(text_buffer *svg, double x, double y, bool beside, const char *name)
{
    size_t stem = strlen(name);
    while (stem > 1 && isdigit((unsigned char)name[stem - 1]))
        stem--;
    char *word = text_copy(name);
    word[stem > 1 && name[stem] && name[stem - 1] == '_' ? stem - 1 : stem] = '\0';
    uint32_t letter = greek_letter(word);
    bool turned = beside && !letter && strlen(name) > 2;
    text_format(svg, "<g transform=\"translate(%.1f %.1f)%s\">", x, y, turned ? " rotate(-90)" : "");
    open_text(svg, 0, 0, "middle", PAINT_INK,
              " font-family=\"KaTeX_Math, Times New Roman, serif\" font-size=\"18\" font-style=\"italic\"");
    if (letter)
        text_format(svg, "&#%u;", letter);
    else
        canvas_escape(svg, word);
    if (name[stem])
        text_format(svg,
                    "<tspan dy=\"4\" font-size=\"12\" font-style=\"normal\" font-family=\"serif\">%s</tspan>",
                    name + stem);
    text_append(svg, "</text></g>\n");
    flint_free(word);
}

double canvas_text_width(const char *text)
{
    double width = 0;
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++)
        if ((*byte & 0xC0) != 0x80)
            width += strchr(" .,/ijlrtf", *byte) ? 3.9 : 7.4;
    return width;
}

static void draw_key(text_buffer *svg, const legend_key *key, double x, double y)
{
    text_buffer path;
    text_init(&path);
    if (key->shape == SWATCH_REGION || key->shape == SWATCH_SHADE) {
        text_format(&path, "M%.1f %.1fh16v12h-16Z", x, y - 6);
        canvas_fill(svg, path.data, key->colour, 0.22, "");
        if (key->shape == SWATCH_REGION)
            canvas_stroke(svg, path.data, key->colour, 1.2);
    } else if (key->shape < SWATCH_DOT) {
        path_add_segment(&path, x, y, x + 16, y);
        canvas_curve(svg, path.data, key->colour, key->shape);
    } else {
        canvas_mark(svg, x + 9, y, key->colour, key->shape);
    }
    canvas_text(svg, x + SWATCH_PIXELS, y, "start", PAINT_INK, key->label);
    text_clear(&path);
}

static double key_width(const legend_key *key)
{
    return SWATCH_PIXELS + canvas_text_width(key->label) + KEY_GAP_PIXELS;
}

int canvas_legend(text_buffer *svg, const legend_key *keys, int count, double width, double top)
{
    int rows = 0;
    for (int first = 0, end = 0; first < count; first = end, rows++) {
        double used = 0;
        while (end < count && (end == first || used + key_width(&keys[end]) <= width))
            used += key_width(&keys[end++]);
        double x = (width - used + KEY_GAP_PIXELS) / 2;
        for (int i = first; svg && i < end; i++) {
            draw_key(svg, &keys[i], x, top + (rows + 0.5) * LEGEND_ROW_PIXELS);
            x += key_width(&keys[i]);
        }
    }
    return rows;
}
