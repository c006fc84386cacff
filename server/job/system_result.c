/* What was understood of a system and derived from it, as JSON and for people. */
#include "job/system_field.h"

enum { LONGEST_PRINTED = 400, LONGEST_TYPESET = 20000 };

/* Consumes `text`, and sets nothing if it is NULL. */
static void set_text(json_t *object, const char *key, char *text)
{
    if (text != NULL)
        json_object_set_new(object, key, json_string(text));
    rq_free(text);
}

static json_t *lines_to_json(const char *text)
{
    json_t *lines = json_array();
    while (*text != '\0') {
        size_t bytes = strcspn(text, "\n");
        json_array_append_new(lines, json_stringn(text, bytes));
        text += bytes + (text[bytes] != '\0');
    }
    return lines;
}

static void add_parts(json_t *derivation, const rq_system *system)
{
    static const char *const keys[] = {[RQ_PART_STENCIL] = "stencil",
                                       [RQ_PART_AMPLIFICATION] = "amplification",
                                       [RQ_PART_CHARACTERISTIC] = "characteristic",
                                       [RQ_PART_INTEGRATOR] = "stability_polynomial",
                                       [RQ_PART_OPERATOR] = "operator"};
    json_t *latex = json_object();
    for (rq_system_part part = RQ_PART_STENCIL; part <= RQ_PART_OPERATOR; part++) {
        bool wanted = true;
        for (int typeset = 0; typeset < 2 && wanted; typeset++) {
            char *text = rq_system_describe(system, part, typeset ? RQ_FORMAT_LATEX : RQ_FORMAT_TEXT);
            wanted = text != NULL && strlen(text) <= LONGEST_TYPESET;
            if (text != NULL)
                json_object_set_new(typeset ? latex : derivation, keys[part],
                                    part == RQ_PART_STENCIL ? lines_to_json(text) : json_string(text));
            rq_free(text);
        }
    }
    json_object_set_new(derivation, "latex", latex);
}

static void add_condition(json_t *derivation, const rq_system *system, const rq_formula *solved)
{
    json_t *auxiliary = json_object();
    char *condition = rq_formula_text(solved);
    const char *name = NULL;
    char *meaning;
    for (size_t i = 0; (meaning = rq_system_auxiliary(system, i, &name)) != NULL; i++) {
        if (strstr(condition, name) != NULL)
            json_object_set_new(auxiliary, name, json_string(meaning));
        rq_free(meaning);
    }
    set_text(derivation, "condition", condition);
    json_object_set_new(derivation, "auxiliary", auxiliary);
}

static json_t *derivation_to_json(const rq_system *system, const rq_analysis *analysis)
{
    json_t *derivation = json_object();
    json_t *frequencies = json_array();
    add_parts(derivation, system);
    json_object_set_new(derivation, "variable", json_string(rq_system_variable(system)));
    if (rq_system_eigenvalue(system) != NULL)
        json_object_set_new(derivation, "eigenvalue", json_string(rq_system_eigenvalue(system)));
    for (size_t i = 0; rq_system_frequency(system, i) != NULL; i++)
        json_array_append_new(frequencies, json_string(rq_system_frequency(system, i)));
    json_object_set_new(derivation, "frequencies", frequencies);
    if (analysis != NULL && rq_analysis_condition(analysis) != NULL)
        add_condition(derivation, system, rq_analysis_condition(analysis));
    return derivation;
}

static json_t *caveat(const rq_system *system, const char *where)
{
    if (rq_system_is_coupled(system))
        return json_string(
            "Von Neumann's condition is necessary only, because the system is coupled: powers of an "
            "amplification matrix that is not normal may grow although its eigenvalues do not.");
    if (strcmp(where, "true") == 0)
        return json_string(
            "Von Neumann's condition is necessary only: a repeated root on the unit circle, which "
            "is not ruled out here, lets a mode grow like a power of the number of steps.");
    return json_sprintf(
        "Von Neumann's condition is necessary only where %s: there a repeated root on the unit circle "
        "lets a mode grow like a power of the number of steps.",
        strlen(where) <= LONGEST_PRINTED ? where : "`necessary_only` holds");
}

void system_to_json(json_t *result, const rq_system *system, const rq_analysis *analysis)
{
    json_t *notes = json_array();
    json_t *parameters = json_array();
    for (size_t i = 0; rq_system_parameter(system, i) != NULL; i++)
        json_array_append_new(parameters, json_string(rq_system_parameter(system, i)));
    json_object_set_new(result, "parameters", parameters);
    json_object_set_new(result, "derivation", derivation_to_json(system, analysis));
    if (analysis != NULL && rq_analysis_necessary_only(analysis) != NULL) {
        char *where = rq_formula_text(rq_analysis_necessary_only(analysis));
        json_array_append_new(notes, caveat(system, where));
        set_text(result, "necessary_only", where);
    }
    json_object_set_new(result, "notes", notes);
}

static void print_line(FILE *out, const char *label, const json_t *text)
{
    if (!json_is_string(text))
        return;
    fputs(label, out);
    job_print_text(out, json_string_length(text) <= LONGEST_PRINTED ? json_string_value(text)
                                                                    : "(long; see --json)");
    fputc('\n', out);
}

void system_print(FILE *out, const json_t *result)
{
    const json_t *derivation = json_object_get(result, "derivation");
    const json_t *factor = json_object_get(derivation, "amplification");
    const json_t *stencil = json_object_get(derivation, "stencil");
    for (size_t i = 0; i < json_array_size(stencil); i++)
        print_line(out, i == 0 ? "read as: " : "         ", json_array_get(stencil, i));
    /* The integrator and the operator add nothing to a factor that is printed whole. */
    if (factor == NULL || json_string_length(factor) > LONGEST_PRINTED) {
        print_line(out, "stability polynomial: ", json_object_get(derivation, "stability_polynomial"));
        print_line(out, "operator polynomial: ", json_object_get(derivation, "operator"));
    }
    if (factor != NULL)
        print_line(out, "amplification factor: ", factor);
    else
        print_line(out, "characteristic polynomial: ", json_object_get(derivation, "characteristic"));
    print_line(out, "condition solved: ", json_object_get(derivation, "condition"));
    const json_t *notes = json_object_get(result, "notes");
    for (size_t i = 0; i < json_array_size(notes); i++) {
        fputs("note: ", out);
        job_print_text(out, json_string_value(json_array_get(notes, i)));
        fputc('\n', out);
    }
}
