/* Habits of programs and books whose meaning depends on the whole system: the identity, transposes, and the
 * imaginary unit. They are rewritten in the trees before any name is taken for a parameter. */
#include "stability/read/reader.h"

#include "base/unicode.h"
#include "formula/place.h"
#include "formula/spelling.h"

typedef struct {
    system_reader *reader;
    expression_tree *tree;
    bool complex;                            /* the system has an imaginary unit */
    bool j_is_unit;                          /* an exponential has no other */
    bool is_matrix[SYSTEM_MOST_DEFINITIONS]; /* for each definition */
} rewriting;

static bool is_named(const expression *node, const char *names)
{
    return node->kind == EXPRESSION_NAME && spelling_is_among(node->name, names);
}

static bool is_call(const expression *node, const char *names)
{
    return node->kind == EXPRESSION_CALL && node->count == 1 && spelling_is_among(node->name, names);
}

static expression *add_name(expression *node, const char *name, size_t bytes, const rewriting *r)
{
    expression *operand = expression_make(r->tree, EXPRESSION_NAME, node->line, node->column);
    slong index = name_table_add(&r->tree->texts, name, bytes);
    operand->name = r->tree->texts.items[index];
    return expression_attach(node, operand);
}

static void set_one(expression *node)
{
    node->kind = EXPRESSION_NUMBER;
    node->name = "1";
    node->count = 0;
    fmpq_one(node->value);
}

static bool names_matrix(const char *name, size_t bytes, const rewriting *r)
{
    for (slong i = 0; i < r->reader->definition_count; i++) {
        const char *defined = r->reader->definitions[i].name->name;
        if (r->is_matrix[i] && strlen(defined) == bytes && !strncmp(defined, name, bytes))
            return true;
    }
    return false;
}

static bool has_matrix(const expression *node, const rewriting *r)
{
    bool found = node->kind == EXPRESSION_LIST ||
                 (node->kind == EXPRESSION_NAME && names_matrix(node->name, strcspn(node->name, "'"), r));
    for (slong i = 0; i < node->count && !found && !is_call(node, "det trace"); i++)
        found = has_matrix(node->operands[i], r);
    return found;
}

/* A term of a sum that has a matrix. Where there is an imaginary unit, c*I is left to be refused. */
static void rewrite_identity(expression *term, const rewriting *r)
{
    if (is_named(term, "I")) {
        if (r->complex)
            context_warn(r->reader->context,
                         "I beside a matrix is read as the identity, not as the imaginary unit");
        set_one(term);
    }
    bool scaled = term->kind == EXPRESSION_NEGATE || (term->kind == EXPRESSION_PRODUCT && !r->complex);
    for (slong i = 0; scaled && i < term->count; i++)
        rewrite_identity(term->operands[i], r);
}

/* A number beside a matrix stands for that multiple of the identity, so eye(n) is 1. SymPy's Matrix([a, b])
 * is a column. */
static void rewrite_matrix(expression *node, const rewriting *r)
{
    const expression *operand = node->count > 0 ? node->operands[0] : node;
    size_t bytes = node->kind == EXPRESSION_NAME ? strlen(node->name) : 0;
    if (is_call(node, "eye") && operand->kind == EXPRESSION_NUMBER) {
        set_one(node);
    } else if (is_call(node, "matrix") && operand->kind == EXPRESSION_LIST &&
               operand->operands[0]->kind != EXPRESSION_LIST) {
        node->name = "transpose";
    } else if (is_call(node, "matrix array eig") && has_matrix(operand, r)) {
        node->kind = EXPRESSION_SUM;
    } else if (bytes > 1 && node->name[bytes - 1] == '\'' && names_matrix(node->name, bytes - 1, r) &&
               reader_find_definition(r->reader, node->name) == NULL) {
        add_name(node, node->name, bytes - 1, r)->kind = EXPRESSION_CALL;
        node->name = "transpose";
    } else if (node->kind == EXPRESSION_SUM && reader_find_definition(r->reader, "I") == NULL &&
               has_matrix(node, r)) {
        for (slong i = 0; i < node->count; i++) {
            if (!has_matrix(node->operands[i], r))
                rewrite_identity(node->operands[i], r);
        }
    }
}

/* Nobody writes 1j or 1i for a product. */
static void rewrite_literal_unit(expression *product)
{
    for (slong i = 1; i < product->count; i++) {
        const expression *before = product->operands[i - 1];
        expression *name = product->operands[i];
        before = before->kind == EXPRESSION_NEGATE ? before->operands[0] : before;
        if (name->after_number && is_named(name, "i j") && before->kind == EXPRESSION_NUMBER &&
            fmpq_is_one(before->value))
            name->name = "I";
    }
}

/* The exponent of exp(-ikh) has no unit, and would be refused. */
static void split_unit(expression *node, rewriting *r)
{
    const char *name = node->name;
    r->j_is_unit |= is_named(node, "j");
    if (node->kind == EXPRESSION_NAME && strchr("ij", *name) != NULL && is_letter((unsigned char)name[1])) {
        context_warn(r->reader->context, "in an exponential, %s is read as I*%s", name, name + 1);
        add_name(add_name(node, "I", 1, r), name + 1, strlen(name + 1), r)->kind = EXPRESSION_PRODUCT;
        return;
    }
    for (slong i = 0; i < node->count; i++)
        split_unit(node->operands[i], r);
}

static void rewrite(expression *node, rewriting *r)
{
    for (slong i = 0; i < node->count && node->kind != EXPRESSION_INDEXED; i++)
        rewrite(node->operands[i], r);
    rewrite_matrix(node, r);
    if (r->complex && node->kind == EXPRESSION_PRODUCT && reader_find_definition(r->reader, "I") == NULL)
        rewrite_literal_unit(node);
    const expression *angle = r->reader->has_angles ? reader_angle_of(node) : NULL;
    if (angle != NULL && !is_call(node, "sin cos tan") && !reader_mentions(angle, EXPRESSION_NAME, "I") &&
        !reader_mentions(angle, EXPRESSION_NAME, "i"))
        split_unit(node->operands[node->count - 1], r);
}

void reader_rewrite_idioms(system_reader *reader)
{
    rq_system_source source = reader->input->source;
    rewriting r = {.reader = reader, .complex = source != RQ_SOURCE_HURWITZ && source != RQ_SOURCE_SCHUR};
    for (bool grown = true; grown;) {
        grown = false;
        for (slong i = 0; i < reader->definition_count; i++) {
            if (!r.is_matrix[i] && has_matrix(reader->definitions[i].value.node, &r))
                grown = r.is_matrix[i] = true;
        }
    }
    for (slong i = 0; i < reader->count; i++) {
        r.tree = reader->trees + i;
        rewrite(r.tree->root, &r);
    }
    if (!r.j_is_unit || reader_find_definition(reader, "j") != NULL)
        return;
    context_warn(reader->context, "j is read as the imaginary unit I; give a real parameter another name");
    for (slong i = 0; i < reader->count; i++) {
        for (expression *node = reader->trees[i].newest; node != NULL; node = node->older)
            node->name = is_named(node, "j") ? "I" : node->name;
    }
}

/* Whether the first bytes of a name look like a factor of their own: a letter with any digits, or a name. */
static bool is_factor(const char *name, size_t bytes, const system_reader *reader)
{
    uint32_t first = 0;
    size_t letter = unicode_decode(&first, name);
    bool found = bytes > 0 && letter + strspn(name + letter, "0123456789") >= bytes;
    for (slong v = 0; v < reader->names->count && !found; v++)
        found = strlen(reader->names->names[v]) == bytes && !strncmp(reader->names->names[v], name, bytes);
    return found;
}

static const char *doubt_in_scheme(const char *name, const system_reader *reader)
{
    if (!strcmp(name, "i"))
        return "; write I if the imaginary unit is meant, and another name if it is not";
    if (reader->input->source == RQ_SOURCE_SEMIDISCRETE && spelling_is_among(name, "Δt Dt delta_t deltat"))
        return " that is unrelated to the step dt; write dt if it is the step";
    if (reader->system->frequencies > 0 &&
        (spelling_is_among(name, "δ Δ D_0 D_xx") || !strncmp(name, "δ_", strlen("δ_")) ||
         !strncmp(name, "Δ_", strlen("Δ_")) || spelling_is_among(name, "delta_x delta_y Delta_x Delta_0")))
        return ", not as an operator; if it is one, write out its differences, as in u[n,j+1] - u[n,j-1]";
    return NULL;
}

static const char *doubt_about(const char *name, const system_reader *reader)
{
    size_t bytes = strlen(name);
    if (reader->input->source == RQ_SOURCE_SCHEME || reader->input->source == RQ_SOURCE_SEMIDISCRETE)
        return doubt_in_scheme(name, reader);
    if (reader->has_angles && !strcmp(name, "j"))
        return "; write I if the imaginary unit is meant";
    if (reader->has_angles && reader->variable == NULL && spelling_is_among(name, "G ξ xi"))
        return "; if it is the amplification factor, end its equation with = 0";
    if (reader->has_angles && strchr("iI", *name) != NULL && is_factor(name + 1, bytes - 1, reader))
        return "; write I* before the rest of the name if the imaginary unit is meant";
    if (!reader->has_angles && spelling_is_among(name, "I i"))
        return ", not as the imaginary unit";
    size_t stem =
        reader->variable != NULL && bytes > strlen(reader->variable) ? bytes - strlen(reader->variable) : 0;
    if (stem > 0 && !strcmp(name + stem, reader->variable) && is_factor(name, stem, reader))
        return "; write * before its last letter if it is a product with the variable";
    return NULL;
}

void reader_warn_of_parameters(const system_reader *reader)
{
    const poly_ring *parameters = reader->system->parameters;
    for (slong v = 0; v < parameters->count - reader->system->helper_count; v++) {
        const char *doubt = doubt_about(parameters->names[v], reader);
        if (doubt != NULL)
            context_warn(reader->context, "%s is read as a real parameter%s", parameters->names[v], doubt);
    }
}
