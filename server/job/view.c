/* Other views of a result. */
#include "job/view.h"

#include <string.h>

#include "job/formula_field.h"
#include "job/job.h"

rq_status view_export(char **document, const json_t *result, const json_t *options, rq_context *context)
{
    static const char *const formats[] = {
        [RQ_FORMAT_TEXT] = "text",   [RQ_FORMAT_SMTLIB] = "smtlib",           [RQ_FORMAT_LATEX] = "latex",
        [RQ_FORMAT_SYMPY] = "sympy", [RQ_FORMAT_MATHEMATICA] = "mathematica", NULL};
    int format = RQ_FORMAT_TEXT;
    rq_formula *answer = NULL;
    char *text = NULL;
    rq_status status = job_check_members(options, (const char *[]){"format", NULL}, context);
    if (status == RQ_OK)
        status = job_read_choice(&format, options, "format", formats, context);
    if (status == RQ_OK)
        status = formula_field_read(&answer, result, "formula", context);
    if (status == RQ_OK && !answer)
        status = context_fail(context, RQ_UNSUPPORTED, "this result has no formula to export");
    if (status == RQ_OK)
        status = rq_formula_export(&text, answer, (rq_format)format, context);
    if (status == RQ_OK)
        *document = strdup(text);
    rq_free(text);
    rq_formula_free(answer);
    return status;
}
