/* The command `realqe submit`. It sends every request before it waits for any, so that the daemon's workers
 * share them, and it reports them in the order of the command line. */
#include "cli/submit.h"

#include <ctype.h>
#include <errno.h>
#include <unistd.h>

#include "base/array.h"
#include "cli/input.h"
#include "cli/junit.h"
#include "cli/options.h"
#include "cli/submit_client.h"
#include "common/clock.h"
#include "job/decode.h"
#include "job/job.h"

#define DEFAULT_SERVER "http://127.0.0.1:8080"

enum { LONGEST_TOKEN = 4096, QUIET_WAIT_SECONDS = 20, DEFAULT_PATIENCE = 30 };

/* A server or proxy that ignores `wait` is still not asked more often than this. */
#define LEAST_INTERVAL 0.1

typedef struct {
    const char *server;
    const char *token;
    const char *token_file;
    const char *junit;
    const char *text;
    bool json;
    bool quiet;
    double seconds;
    double patience;
    long seed; /* negative if the flag is not given */
} submit_options;

/* One request, from its source to its end. `path` is NULL for the text of -e. */
typedef struct {
    const char *path;
    json_t *request;
    json_t *job;
    json_t *problem;
} submission;

typedef struct {
    const submit_options *options;
    submit_client *client;
    junit_report *report;
    submission *items;
    int count;
    int reported;
    int worst;
} batch;

static void set_time_limit(json_t *request, double seconds)
{
    const json_t *limits = json_object_get(request, "limits");
    if (limits == NULL || json_is_null(limits))
        json_object_set_new(request, "limits", json_object());
    json_object_set_new(json_object_get(request, "limits"), "seconds", json_real(seconds));
}

/* `body` gets the user's own bytes. Only a flag or a file's name can say more than they do; the request is
 * then written anew, with enough digits to give back every number as it was read. */
static void read_request(submission *item, text_buffer *body, const submit_options *options)
{
    rq_context *context = rq_context_new();
    text_append(body, item->path ? "" : options->text);
    rq_status status = item->path ? input_read_file(&item->request, body, item->path, context)
                                  : decode_request(&item->request, body->data, (size_t)body->length, context);
    if (status != RQ_OK)
        item->problem = job_problem(status, context);
    rq_context_free(context);
    bool amended = options->seconds > 0 || options->seed >= 0;
    if (status != RQ_OK || !(amended || (item->path && input_is_script(item->path))))
        return;
    if (options->seed >= 0)
        json_object_set_new(item->request, "seed", json_integer(options->seed));
    if (options->seconds > 0)
        set_time_limit(item->request, options->seconds);
    char *encoded = json_dumps(item->request, JSON_COMPACT);
    body->length = 0;
    text_append(body, encoded ? encoded : "");
    free(encoded);
}

static bool in_state(const json_t *job, const char *state)
{
    return strcmp(json_string_value(json_object_get(job, "state")), state) == 0;
}

static void show_progress(const batch *b, const submission *item, double started)
{
    const json_t *progress = json_object_get(item->job, "progress");
    const char *step = json_string_value(json_object_get(progress, "step"));
    json_int_t total = json_integer_value(json_object_get(progress, "total"));
    char shown[40] = "";
    snprintf(shown, sizeof shown, "%s", in_state(item->job, "queued") ? "queued" : step ? step : "running");
    fprintf(stderr, "\r\033[K[%d/%d] %4.0f s  ", b->reported + 1, b->count, clock_seconds() - started);
    job_print_text(stderr, shown);
    if (total > 0)
        fprintf(stderr, "  %" JSON_INTEGER_FORMAT " of %" JSON_INTEGER_FORMAT,
                json_integer_value(json_object_get(progress, "done")), total);
}

/* A daemon that is short of memory acknowledges a job without its documents. */
static bool is_final(const json_t *job)
{
    return !in_state(job, "queued") && !in_state(job, "running") &&
           (!in_state(job, "done") || json_object_get(job, "result") != NULL);
}

static void await_end(const batch *b, submission *item)
{
    const char *terminal = getenv("TERM");
    bool shows = !b->options->quiet && isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0);
    double started = clock_seconds();
    double asked = started - LEAST_INTERVAL;
    while (item->job != NULL && !is_final(item->job)) {
        if (shows)
            show_progress(b, item, started);
        if (clock_seconds() - asked < LEAST_INTERVAL)
            usleep((useconds_t)(1e6 * LEAST_INTERVAL));
        asked = clock_seconds();
        json_t *later =
            submit_client_wait(b->client, item->job, shows ? 1 : QUIET_WAIT_SECONDS, &item->problem);
        json_decref(item->job);
        item->job = later;
    }
    if (shows)
        fputs("\r\033[K", stderr);
}

/* The result of a job that has ended; without one, the item gets a problem. */
static const json_t *outcome(submission *item)
{
    if (item->job == NULL)
        return NULL;
    const json_t *result = json_object_get(item->job, "result");
    json_t *error = json_object_get(item->job, "error");
    if (in_state(item->job, "done") && json_is_object(result))
        return result;
    if (json_is_object(error))
        item->problem = json_incref(error);
    else
        item->problem = problem_new(PROBLEM_CONFLICT, "%s",
                                    in_state(item->job, "cancelled") ? "the job was cancelled on the server"
                                                                     : "the job ended with no result");
    return NULL;
}

static void print_outcome(const batch *b, const submission *item, const json_t *result)
{
    if (b->options->json && (result != NULL || b->count > 1)) {
        char *line = job_encode(result != NULL ? result : item->problem);
        puts(line != NULL ? line : "null");
        free(line);
    } else if (result != NULL) {
        job_print_text(stdout, b->count > 1 ? item->path : NULL);
        fputs(b->count > 1 ? ":\n" : "", stdout);
        job_print(stdout, result);
    }
    fflush(stdout);
    if (result == NULL)
        problem_print(stderr, item->path && strcmp(item->path, "-") != 0 ? item->path : NULL, item->problem);
    else if (!b->options->json && !b->options->quiet)
        job_print_remarks(stderr, result);
}

static void report_next(batch *b)
{
    submission *item = b->items + b->reported;
    await_end(b, item);
    const json_t *result = outcome(item);
    print_outcome(b, item, result);
    junit_add(b->report, item->path, item->request, result, item->problem,
              json_number_value(json_object_get(result, "seconds")));
    b->worst = FLINT_MAX(b->worst, job_exit_status(result, item->problem));
    json_decref(item->request);
    json_decref(item->job);
    json_decref(item->problem);
    b->reported++;
}

/* When the queue is full, earlier requests of this batch make room as they end. */
static void send_item(batch *b, int index)
{
    submission *item = b->items + index;
    char key[SUBMIT_KEY_SIZE];
    text_buffer body;
    text_init(&body);
    read_request(item, &body, b->options);
    if (item->problem == NULL && !submit_key_new(key))
        item->problem = problem_new(PROBLEM_INTERNAL, "no random numbers: %s", strerror(errno));
    while (item->problem == NULL && item->job == NULL) {
        bool yields = b->reported < index;
        item->job = submit_client_send(b->client, &body, key, yields, &item->problem);
        if (item->job == NULL && yields && problem_is(item->problem, PROBLEM_QUEUE_FULL)) {
            json_decref(item->problem);
            item->problem = NULL;
            report_next(b);
        }
    }
    text_clear(&body);
}

static int submit_all(char **paths, int count, const submit_options *options)
{
    batch b = {.options = options, .count = FLINT_MAX(count, 1)};
    b.client = submit_client_new(options->server, options->token, options->patience, options->quiet);
    if (b.client == NULL) {
        fputs("realqe: libcurl could not start\n", stderr);
        return JOB_EXIT_FAILURE;
    }
    b.report = junit_new();
    b.items = array_new(submission, b.count);
    for (int i = 0; i < b.count; i++) {
        b.items[i].path = count > 0 ? paths[i] : NULL;
        send_item(&b, i);
    }
    while (b.reported < b.count)
        report_next(&b);
    if (options->junit != NULL && !junit_write(b.report, options->junit))
        b.worst = JOB_EXIT_FAILURE;
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("realqe: cannot write the answer to standard output\n", stderr);
        b.worst = JOB_EXIT_FAILURE;
    }
    flint_free(b.items);
    junit_free(b.report);
    submit_client_free(b.client);
    return b.worst;
}

/* Removes a byte-order mark and surrounding space, in place. */
static char *trim(char *text)
{
    text += strncmp(text, "\xef\xbb\xbf", 3) == 0 ? 3 : 0;
    text += strspn(text, " \t\r\n");
    for (size_t length = strlen(text); length > 0 && isspace((unsigned char)text[length - 1]); length--)
        text[length - 1] = '\0';
    return text;
}

/* Lines end in LF or CR. False at the end of the file, and for a line that is too long. */
static bool read_line(char *buffer, FILE *file)
{
    size_t length = 0;
    int c = 0;
    while (length + 1 < LONGEST_TOKEN && (c = getc(file)) != EOF && c != '\n' && c != '\r')
        buffer[length++] = (char)c;
    buffer[length] = '\0';
    return length + 1 < LONGEST_TOKEN && (length > 0 || c != EOF);
}

/* The first line that is neither empty nor a comment, so that the daemon's own file serves. */
static const char *read_token_file(char *buffer, const char *path)
{
    FILE *file = fopen(path, "r");
    const char *token = NULL;
    while (file != NULL && token == NULL && read_line(buffer, file)) {
        const char *line = trim(buffer);
        token = *line == '\0' || *line == '#' ? NULL : line;
    }
    if (file != NULL)
        fclose(file);
    return token;
}

static const char *from_environment(const char *name, const char *fallback)
{
    const char *value = getenv(name);
    return value != NULL && *value != '\0' ? value : fallback;
}

/* Completes the server and the token, and returns what is wrong with them or NULL. */
static const char *settle_access(submit_options *options, char *buffer)
{
    if (options->server == NULL)
        options->server = from_environment("REALQE_SERVER", DEFAULT_SERVER);
    if (!submit_server_is_valid(options->server))
        return "the server must be an address such as " DEFAULT_SERVER;
    if (options->token_file != NULL && options->token != NULL)
        return "give --token or --token-file, not both";
    if (options->token_file != NULL &&
        (options->token = read_token_file(buffer, options->token_file)) == NULL)
        return "the token file cannot be read, or holds no token";
    const char *given = options->token != NULL ? options->token : from_environment("REALQE_TOKEN", NULL);
    if (options->token_file == NULL && given != NULL) {
        if (snprintf(buffer, LONGEST_TOKEN, "%s", given) >= LONGEST_TOKEN)
            return "the token is too long";
        given = trim(buffer);
        options->token = *given != '\0' ? given : NULL;
    }
    for (const char *c = options->token; c != NULL && *c != '\0'; c++) {
        if (iscntrl((unsigned char)*c))
            return "the token must be one line of text";
    }
    return NULL;
}

int submit_main(int argc, char **argv)
{
    submit_options options = {.patience = DEFAULT_PATIENCE, .seed = -1};
    const option_spec specs[] = {
        {"--server", "URL", "the daemon (default: $REALQE_SERVER, or " DEFAULT_SERVER ")",
         .text = &options.server},
        {"--token-file", "FILE", "read the token from FILE (default: $REALQE_TOKEN)",
         .text = &options.token_file},
        {"--token", "TOKEN", "the token itself; other users of this machine can see it",
         .text = &options.token},
        {"-e", "TEXT", "take the formula or request from TEXT, in place of a file", .text = &options.text},
        {"--json", NULL, "print each result as one line of JSON", .on = &options.json},
        {"--junit", "FILE", "write a JUnit report, with a test case for each request",
         .text = &options.junit},
        {"--timeout", "SECONDS", "stop each job after this long, whatever its own limit",
         .number = &options.seconds, .most = JOB_MOST_SECONDS},
        {"--seed", "N", "make other random choices, whatever the request's own seed",
         .integer = &options.seed, .most = UINT32_MAX},
        {"--retry", "SECONDS", "keep trying for this long when the daemon is away (default: 30)",
         .number = &options.patience, .most = JOB_MOST_SECONDS},
        {"--quiet", NULL, "leave out the progress, warnings, method and time", .on = &options.quiet},
        {0},
    };
    const option_command command = {"submit", "FILE...",
                                    "Send each FILE to a daemon, wait for the answers, and print them.\n"
                                    "A FILE is what `realqe solve` takes; - is standard input.\n",
                                    specs};
    int count = 0;
    int exit_status = 0;
    if (!options_read(&command, argc, argv, &count, &exit_status))
        return exit_status;
    if ((count > 0) == (options.text != NULL))
        return options_misuse(&command, "give a FILE, - for standard input, or -e TEXT%s",
                              count ? ", not both" : "");
    char token[LONGEST_TOKEN];
    const char *mistake = settle_access(&options, token);
    return mistake != NULL ? options_misuse(&command, "%s", mistake) : submit_all(argv, count, &options);
}
