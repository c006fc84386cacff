/* The integrators that have names. Multistep coefficients are solved from the order conditions. A tableau is
 * written as its rows and then its weights, with semicolons between them and without the zeros that end a
 * row. */
#include "stability/read/integrator_table.h"

#include <ctype.h>

#include "base/array.h"
#include "base/text.h"
#include "stability/read/reader.h"

#include <flint/fmpq_mat.h>

typedef enum { RUNGE_KUTTA, ADAMS_BASHFORTH, ADAMS_MOULTON, NYSTROM, BACKWARD_DIFFERENCE } family;

typedef struct {
    const char *name;
    const char *aliases; /* without punctuation, each between two spaces */
    int order;
    family kind;
    const char *summary;
    const char *tableau;
} named_integrator;

static const named_integrator catalogue[] = {
    {"euler", " forwardeuler expliciteuler rk1 ab1 ", 1, RUNGE_KUTTA, "forward Euler", "0; 1"},
    {"heun", " rk2 ssprk2 ssprk22 tvdrk2 improvedeuler ", 2, RUNGE_KUTTA, "Heun, two stages, SSP",
     "0; 1; 1/2, 1/2"},
    {"explicit-midpoint", " modifiedeuler ", 2, RUNGE_KUTTA, "explicit midpoint rule", "0; 1/2; 0, 1"},
    {"ralston", "", 2, RUNGE_KUTTA, "Ralston, two stages", "0; 2/3; 1/4, 3/4"},
    {"rk3", " kutta3 ", 3, RUNGE_KUTTA, "Kutta, three stages", "0; 1/2; -1, 2; 1/6, 2/3, 1/6"},
    {"ssprk3", " ssprk33 tvdrk3 shuosher ", 3, RUNGE_KUTTA, "Shu and Osher, three stages, SSP",
     "0; 1; 1/4, 1/4; 1/6, 1/6, 2/3"},
    {"ssprk43", "", 3, RUNGE_KUTTA, "four stages, SSP",
     "0; 1/2; 1/2, 1/2; 1/6, 1/6, 1/6; 1/6, 1/6, 1/6, 1/2"},
    {"bs3", " bogackishampine ode23 rk23 ", 3, RUNGE_KUTTA, "Bogacki and Shampine",
     "0; 1/2; 0, 3/4; 2/9, 1/3, 4/9"},
    {"rk4", " classicalrk4 rk44 rungekutta4 ", 4, RUNGE_KUTTA, "classical Runge-Kutta",
     "0; 1/2; 0, 1/2; 0, 0, 1; 1/6, 1/3, 1/3, 1/6"},
    {"rk38", "", 4, RUNGE_KUTTA, "Kutta's 3/8 rule", "0; 1/3; -1/3, 1; 1, -1, 1; 1/8, 3/8, 3/8, 1/8"},
    {"ssprk104", "", 4, RUNGE_KUTTA, "Ketcheson, ten stages, SSP",
     "0; 1/6; 1/6, 1/6; 1/6, 1/6, 1/6; 1/6, 1/6, 1/6, 1/6; 1/15, 1/15, 1/15, 1/15, 1/15;"
     "1/15, 1/15, 1/15, 1/15, 1/15, 1/6; 1/15, 1/15, 1/15, 1/15, 1/15, 1/6, 1/6;"
     "1/15, 1/15, 1/15, 1/15, 1/15, 1/6, 1/6, 1/6; 1/15, 1/15, 1/15, 1/15, 1/15, 1/6, 1/6, 1/6, 1/6;"
     "1/10, 1/10, 1/10, 1/10, 1/10, 1/10, 1/10, 1/10, 1/10, 1/10"},
    {"dopri5", " dormandprince dp5 ode45 ", 5, RUNGE_KUTTA, "Dormand and Prince",
     "0; 1/5; 3/40, 9/40; 44/45, -56/15, 32/9; 19372/6561, -25360/2187, 64448/6561, -212/729;"
     "9017/3168, -355/33, 46732/5247, 49/176, -5103/18656; 35/384, 0, 500/1113, 125/192, -2187/6784, 11/84"},
    {"cash-karp", "", 5, RUNGE_KUTTA, "Cash and Karp, with the weights of order 5",
     "0; 1/5; 3/40, 9/40; 3/10, -9/10, 6/5; -11/54, 5/2, -70/27, 35/27;"
     "1631/55296, 175/512, 575/13824, 44275/110592, 253/4096; 37/378, 0, 250/621, 125/594, 0, 512/1771"},
    {"backward-euler", " impliciteuler bdf1 ", 1, RUNGE_KUTTA, "backward Euler, L-stable", "1; 1"},
    {"crank-nicolson", " cn trapezoidal trapezoid trapezium cranknicholson ", 2, RUNGE_KUTTA,
     "trapezoidal rule, A-stable", "0; 1/2, 1/2; 1/2, 1/2"},
    {"implicit-midpoint", "", 2, RUNGE_KUTTA, "implicit midpoint rule, A-stable", "1/2; 1"},
    {"theta", " thetamethod ", 1, RUNGE_KUTTA, "the parameter theta weighs the new level",
     "0; 1 - theta, theta; 1 - theta, theta"},
    {"sdirk2", "", 2, RUNGE_KUTTA, "two stages, diagonally implicit, L-stable",
     "1 - sqrt(2)/2; sqrt(2)/2, 1 - sqrt(2)/2; sqrt(2)/2, 1 - sqrt(2)/2"},
    {"tr-bdf2", "", 2, RUNGE_KUTTA, "trapezoidal rule, then BDF2; L-stable",
     "0; 1 - sqrt(2)/2, 1 - sqrt(2)/2; sqrt(2)/4, sqrt(2)/4, 1 - sqrt(2)/2; sqrt(2)/4, sqrt(2)/4, 1 - "
     "sqrt(2)/2"},
    {"radau3", "", 3, RUNGE_KUTTA, "Radau IIA, two stages, L-stable", "5/12, -1/12; 3/4, 1/4; 3/4, 1/4"},
    {"gauss4", " gausslegendre4 ", 4, RUNGE_KUTTA, "Gauss-Legendre, two stages, A-stable",
     "1/4, 1/4 - sqrt(3)/6; 1/4 + sqrt(3)/6, 1/4; 1/2, 1/2"},
    {"radau5", "", 5, RUNGE_KUTTA, "Radau IIA, three stages, L-stable",
     "(88 - 7*sqrt(6))/360, (296 - 169*sqrt(6))/1800, (-2 + 3*sqrt(6))/225;"
     "(296 + 169*sqrt(6))/1800, (88 + 7*sqrt(6))/360, (-2 - 3*sqrt(6))/225;"
     "(16 - sqrt(6))/36, (16 + sqrt(6))/36, 1/9; (16 - sqrt(6))/36, (16 + sqrt(6))/36, 1/9"},
    {"leapfrog", "", 2, NYSTROM, "explicit midpoint rule over two steps", NULL},
    {"ab2", " adamsbashforth2 ", 2, ADAMS_BASHFORTH, "Adams-Bashforth", NULL},
    {"ab3", " adamsbashforth3 ", 3, ADAMS_BASHFORTH, "Adams-Bashforth", NULL},
    {"ab4", " adamsbashforth4 ", 4, ADAMS_BASHFORTH, "Adams-Bashforth", NULL},
    {"ab5", " adamsbashforth5 ", 5, ADAMS_BASHFORTH, "Adams-Bashforth", NULL},
    {"am3", " adamsmoulton3 ", 3, ADAMS_MOULTON, "Adams-Moulton, two steps", NULL},
    {"am4", " adamsmoulton4 ", 4, ADAMS_MOULTON, "Adams-Moulton, three steps", NULL},
    {"am5", " adamsmoulton5 ", 5, ADAMS_MOULTON, "Adams-Moulton, four steps", NULL},
    {"bdf2", "", 2, BACKWARD_DIFFERENCE, "backward differences", NULL},
    {"bdf3", "", 3, BACKWARD_DIFFERENCE, "backward differences", NULL},
    {"bdf4", "", 4, BACKWARD_DIFFERENCE, "backward differences", NULL},
    {"bdf5", "", 5, BACKWARD_DIFFERENCE, "backward differences", NULL},
    {"bdf6", "", 6, BACKWARD_DIFFERENCE, "backward differences", NULL},
};

enum { CATALOGUE_SIZE = sizeof catalogue / sizeof *catalogue };

const char *rq_integrator_name(size_t index, int *order, const char **summary)
{
    if (index >= CATALOGUE_SIZE)
        return NULL;
    if (order != NULL)
        *order = catalogue[index].order;
    if (summary != NULL)
        *summary = catalogue[index].summary;
    return catalogue[index].name;
}

void integrator_table_clear(integrator_table *table)
{
    for (slong i = 0; i < table->count; i++)
        flint_free(table->texts[i]);
    flint_free((void *)table->texts);
    *table = (integrator_table){0};
}

static void push_text(integrator_table *table, const char *start, size_t bytes)
{
    text_buffer text;
    text_init(&text);
    text_append_bytes(&text, start, (slong)bytes);
    array_reserve(table->texts, table->capacity, table->count + 1);
    table->texts[table->count++] = text_release(&text);
}

static void push_tableau(integrator_table *table, const char *rows)
{
    for (const char *at = rows; *at != '\0'; at++)
        table->size += *at == ';';
    for (slong row = 0; row <= table->size; row++) {
        for (slong column = 0; column < table->size; column++) {
            size_t bytes = strcspn(rows, ",;");
            push_text(table, bytes > 0 ? rows : "0", FLINT_MAX(bytes, 1));
            rows += bytes + (rows[bytes] == ',');
        }
        rows += *rows == ';';
    }
}

/* What coefficient `index` (alpha, then beta) adds to the error of the method on t^power. */
static void order_condition(fmpq_t weight, slong index, slong levels, slong power)
{
    bool beta = index >= levels;
    fmpq_set_si(weight, index % levels, 1);
    fmpq_pow_si(weight, weight, FLINT_MAX(power - beta, 0));
    fmpq_mul_si(weight, weight, beta ? -power : 1);
}

/* The newest alpha is 1. The others are unknown for backward differences, which also have the newest beta,
 * and else one of them is -1 and the betas are unknown. There are as many conditions as unknowns. */
static void push_multistep(integrator_table *table, family kind, slong order)
{
    slong levels = kind == ADAMS_MOULTON ? order : order + 1;
    bool backward = kind == BACKWARD_DIFFERENCE;
    slong count = order + backward;
    fmpq_mat_t conditions;
    fmpq_mat_t right;
    fmpq_mat_t solution;
    fmpq_mat_init(conditions, count, count);
    fmpq_mat_init(right, count, 1);
    fmpq_mat_init(solution, count, 1);
    fmpq *values = _fmpq_vec_init(2 * levels + 1);
    slong *unknowns = array_new(slong, count);
    for (slong i = 0; i < count; i++)
        unknowns[i] = !backward ? levels + i : i < order ? i : 2 * levels - 1;
    fmpq_one(values + levels - 1);
    if (!backward)
        fmpq_set_si(values + levels - (kind == NYSTROM ? 3 : 2), -1, 1);
    for (slong row = 0; row < count; row++) {
        for (slong i = 0; i < count; i++)
            order_condition(fmpq_mat_entry(conditions, row, i), unknowns[i], levels, order - row);
        for (slong i = 0; i < levels; i++) {
            order_condition(values + 2 * levels, i, levels, order - row);
            fmpq_submul(fmpq_mat_entry(right, row, 0), values + 2 * levels, values + i);
        }
    }
    fmpq_mat_solve(solution, conditions, right);
    for (slong i = 0; i < count; i++)
        fmpq_set(values + unknowns[i], fmpq_mat_entry(solution, i, 0));
    *table = (integrator_table){.multistep = true, .size = levels};
    for (slong i = 0; i < 2 * levels; i++) {
        char *text = fmpq_get_str(NULL, 10, values + i);
        push_text(table, text, strlen(text));
        flint_free(text);
    }
    flint_free(unknowns);
    _fmpq_vec_clear(values, 2 * levels + 1);
    fmpq_mat_clear(conditions);
    fmpq_mat_clear(right);
    fmpq_mat_clear(solution);
}

/* The letters and digits of a name in lower case, between two spaces. */
static char *search_key(const char *name)
{
    text_buffer key;
    text_init(&key);
    text_append(&key, " ");
    for (; *name != '\0'; name++) {
        if (isalnum((unsigned char)*name))
            text_format(&key, "%c", tolower((unsigned char)*name));
    }
    text_append(&key, " ");
    return text_release(&key);
}

static const named_integrator *find_named(const char *name)
{
    char *wanted = search_key(name);
    const named_integrator *found = NULL;
    for (const named_integrator *entry = catalogue; entry < catalogue + CATALOGUE_SIZE && found == NULL;
         entry++) {
        char *key = search_key(entry->name);
        found = !strcmp(key, wanted) || strstr(entry->aliases, wanted) != NULL ? entry : NULL;
        flint_free(key);
    }
    flint_free(wanted);
    return found;
}

static rq_status push_named(integrator_table *table, const char *name, rq_context *context)
{
    const named_integrator *found = find_named(name);
    if (found != NULL && found->kind == RUNGE_KUTTA)
        push_tableau(table, found->tableau);
    else if (found != NULL)
        push_multistep(table, found->kind, found->order);
    if (found != NULL)
        return RQ_OK;
    text_buffer names;
    text_init(&names);
    for (slong i = 0; i < CATALOGUE_SIZE; i++)
        text_format(&names, "%s%s", i > 0 ? ", " : "", catalogue[i].name);
    rq_status status = context_fail(
        context, RQ_BAD_INPUT,
        "no integrator has this name; give a tableau, multistep coefficients, or one of %s", names.data);
    text_clear(&names);
    return status;
}

rq_status integrator_table_init(integrator_table *table, const rq_integrator *given, rq_context *context)
{
    if ((given->name != NULL) + (given->stages > 0) + (given->levels > 0) != 1)
        return context_fail(
            context, RQ_BAD_INPUT,
            "a semidiscrete system needs one integrator: a name such as rk4, a tableau, or multistep "
            "coefficients");
    if (given->name != NULL)
        return push_named(table, given->name, context);
    if (given->stages + given->levels > SYSTEM_MOST_STAGES || given->levels == 1)
        return context_fail(context, RQ_BAD_INPUT, "an integrator has 1 to %d stages, or 2 to %d levels",
                            SYSTEM_MOST_STAGES, SYSTEM_MOST_STAGES);
    *table =
        (integrator_table){.multistep = given->levels > 0, .size = (slong)(given->stages + given->levels)};
    const char *const *rows[] = {table->multistep ? given->alpha : given->a,
                                 table->multistep ? given->beta : given->b};
    slong first = table->multistep ? table->size : table->size * table->size;
    for (slong i = 0; i < first + table->size; i++) {
        const char *text = i < first ? rows[0][i] : rows[1][i - first];
        push_text(table, text, strlen(text));
    }
    return RQ_OK;
}
