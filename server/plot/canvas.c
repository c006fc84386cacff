/* Writes SVG with presentation attributes only, which every viewer and a strict security policy accept. */
#include "plot/canvas.h"

#include <ctype.h>
#include <stdio.h>

#include "base/unicode.h"
#include "plot/path.h"

static const struct {
    const char *name;
    const char *value;
} PAINTS[] = {
    {"paper", "#fff"},     {"ink", "#1b2330"},  {"faint", "#566072"},  {"grid", "#e6e9ee"},
    {"yellow", "#f5b800"}, {"blue", "#1f5fbf"}, {"orange", "#c25e00"}, {"green", "#12805c"},
    {"purple", "#8a45b5"}, {"red", "#c62839"},  {"olive", "#7d7400"},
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

double canvas_tint(paint colour)
{
    return colour == PAINT_FAINT ? 0.14 : colour == PAINT_YELLOW ? 0.7 : 0.22;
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
    } else if (shape == SWATCH_TARGET) {
        path_add_circle(&path, x, y, 6.5);
        canvas_stroke(svg, path.data, colour, 2.2);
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

/* The first `length` bytes of a name, as a Greek letter if they spell one. */
static void append_stem(text_buffer *text, const char *name, size_t length)
{
    for (uint32_t letter = 0x391; letter <= 0x3C9; letter++) {
        const char *spelling = unicode_greek_name(letter);
        if (spelling && strlen(spelling) == length && strncmp(spelling, name, length) == 0) {
            text_format(text, "%c%c", 0xC0 | letter >> 6, 0x80 | (letter & 0x3F));
            return;
        }
    }
    text_append_bytes(text, name, (slong)length);
}

/* The length of what stands before the subscript: of x in x1, x_max and x[1]. */
static size_t stem_length(const char *name)
{
    size_t stem = strcspn(name, "_[");
    if (stem > 0 && name[stem] && name[stem + 1])
        return stem;
    for (stem = strlen(name); stem > 1 && isdigit((unsigned char)name[stem - 1]);)
        stem--;
    return stem;
}

void canvas_spell(text_buffer *text, const char *name)
{
    append_stem(text, name, stem_length(name));
    text_append(text, name + stem_length(name));
}

static void write_upright(text_buffer *svg, const char *attributes, const char *text, size_t length)
{
    text_buffer part;
    text_init(&part);
    text_append_bytes(&part, text, (slong)length);
    text_format(svg, "<tspan%s font-style=\"normal\" font-family=\"KaTeX_Main, Times New Roman, serif\">",
                attributes);
    canvas_escape(svg, part.data);
    text_append(svg, "</tspan>");
    text_clear(&part);
}

void canvas_name(text_buffer *svg, double x, double y, bool beside, const char *name)
{
    size_t upright = strchr(name, ' ') ? strcspn(name, " ") + 1 : 0;
    const char *index = name + upright + stem_length(name + upright);
    text_buffer stem;
    text_init(&stem);
    append_stem(&stem, name + upright, index - name - upright);
    bool turned = beside && *name != '|' && upright + stem.length + strlen(index) / 2 > 2;
    text_format(svg, "<g transform=\"translate(%.1f %.1f)%s\">", x, y, turned ? " rotate(-90)" : "");
    open_text(svg, 0, 0, "middle", PAINT_INK,
              " font-family=\"KaTeX_Math, Times New Roman, serif\" font-size=\"18\" font-style=\"italic\"");
    if (upright) {
        write_upright(svg, "", name, upright - 1);
        text_append(svg, "\u00A0");
    }
    canvas_escape(svg, stem.data);
    index += *index == '_' || *index == '[';
    if (*index)
        write_upright(svg, " dy=\"4\" font-size=\"12\"", index, strcspn(index, "]"));
    text_append(svg, "</text></g>\n");
    text_clear(&stem);
}

double canvas_text_width(const char *text)
{
    double width = 0;
    for (const unsigned char *byte = (const unsigned char *)text; *byte; byte++)
        if ((*byte & 0xC0) != 0x80)
            width += strchr(" .,/ijlrtf", *byte) ? 3.9 : 7.4;
    return width;
}

void legend_add(legend_key *keys, int *count, int most, const char *label, paint colour, swatch shape)
{
    legend_key key = {.colour = colour, .shape = shape};
    snprintf(key.label, sizeof key.label, "%s", label);
    for (int i = 0; i < *count; i++)
        if (strcmp(keys[i].label, key.label) == 0)
            return;
    if (*count < most)
        keys[(*count)++] = key;
}

static void draw_key(text_buffer *svg, const legend_key *key, double x, double y)
{
    text_buffer path;
    text_init(&path);
    if (key->shape == SWATCH_REGION || key->shape == SWATCH_SHADE) {
        text_format(&path, "M%.1f %.1fh16v12h-16Z", x, y - 6);
        canvas_fill(svg, path.data, key->colour, canvas_tint(key->colour), "");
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
