/* Results for people at a terminal. */
#include "job/job.h"

void job_print_text(FILE *out, const char *text)
{
    for (const unsigned char *at = (const unsigned char *)text; at && *at; at++) {
        bool wide_control = at[0] == 0xc2 && at[1] >= 0x80 && at[1] < 0xa0;
        at += wide_control;
        if (wide_control || *at == 0x7f || (*at < ' ' && *at != '\n' && *at != '\t'))
            fprintf(out, "\\x%02x", *at);
        else
            fputc(*at, out);
    }
}

static const char *member(const json_t *object, const char *name)
{
    return json_string_value(json_object_get(object, name));
}

void job_print(FILE *out, const json_t *result)
{
    const job_kind *kind = job_kind_find(member(result, "kind"));
    if (kind) {
        kind->print(out, result);
        return;
    }
    /* A newer daemon may know kinds that this program does not. */
    json_dumpf(result, out, JSON_INDENT(2) | JSON_ENSURE_ASCII | JSON_REAL_PRECISION(15));
    fputc('\n', out);
}

void job_print_remarks(FILE *out, const json_t *result)
{
    const json_t *warnings = json_object_get(result, "warnings");
    for (size_t i = 0; i < json_array_size(warnings); i++) {
        fputs("warning: ", out);
        job_print_text(out, json_string_value(json_array_get(warnings, i)));
        fputc('\n', out);
    }
    fputc('(', out);
    job_print_text(out, member(result, "certainty"));
    fputs("; ", out);
    job_print_text(out, member(result, "method"));
    fprintf(out, "; %.3f s)\n", json_number_value(json_object_get(result, "seconds")));
}
