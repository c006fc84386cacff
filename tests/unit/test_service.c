/* The service's building blocks under the sanitizers: decoding, channels, and the store's promises. */
#include <fcntl.h>
#include <unistd.h>

#include "job/decode.h"
#include "job/job.h"
#include "store/jobs.h"
#include "unit.h"
#include "worker/channel.h"

static void every_prefix_of_a_request_is_read_or_refused(void **state)
{
    (void)state;
    static const char text[] =
        "\xef\xbb\xbf/* \xc3\xa9 */ {\"formula\": \"x \\\" # y\", // z\r\n\"a\": [1,],}";
    rq_context *context = rq_context_new();
    for (size_t size = 0; size < sizeof text; size++) {
        char *exact = malloc(size + 1);
        memcpy(exact + 1, text, size);
        json_t *request = NULL;
        rq_status status = decode_request(&request, exact + 1, size, context);
        assert_true(status == RQ_OK ? json_is_object(request) : status == RQ_BAD_INPUT && !request);
        if (size == sizeof text - 1)
            assert_string_equal(json_string_value(json_object_get(request, "formula")), "x \" # y");
        json_decref(request);
        free(exact);
    }
    rq_context_free(context);
}

static void slips_have_a_nearest_word_and_other_words_none(void **state)
{
    (void)state;
    static const char *const known[] = {"kind", "name", "formula", "equivalence", NULL};
    assert_string_equal(job_nearest_word("knid", known), "kind");
    assert_string_equal(job_nearest_word("FORMULA", known), "formula");
    assert_string_equal(job_nearest_word("equiv", known), "equivalence");
    assert_null(job_nearest_word("timeout", known));
}

static void messages_of_any_size_arrive_whole_and_in_order(void **state)
{
    (void)state;
    enum { LARGEST = 1 << 21 };
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    channel loop;
    channel_init(&loop, ends[0], ends[1]);
    char *bytes = malloc(LARGEST);
    for (size_t i = 0; i < LARGEST; i++)
        bytes[i] = (char)(i % 251);
    for (size_t size = 0; size < LARGEST; size = 3 * size + 1)
        channel_send(&loop, &(message){(int)size, {bytes, NULL, "end"}, {size, 0, 3}});
    for (size_t size = 0; size < LARGEST; size = 3 * size + 1) {
        message received;
        assert_true(channel_wait(&loop, &received, 10000));
        assert_int_equal(received.sizes[0], size);
        assert_memory_equal(received.parts[0], bytes, size);
        assert_string_equal(received.parts[2], "end");
    }
    free(bytes);
    channel_clear(&loop);
}

typedef struct {
    store *database;
    store_write write;
    char id[JOB_ID_SIZE];
    bool doomed;
    int settled;
} test_write;

/* Adds a job and ends it twice. */
static bool apply_test_write(void *owner)
{
    test_write *test = owner;
    job_submission job = {.request = "{}", .kind = "decide", .question = "q", .request_digest = "d"};
    job_admission admission;
    bool ended = false;
    assert_true(jobs_add(test->database, &job, 10, &admission, test->id));
    assert_true(jobs_end(test->database, test->id, &(job_ending){JOB_DONE, "{}", "build", 0}, &ended) &&
                ended);
    assert_true(jobs_end(test->database, test->id, &(job_ending){JOB_FAILED, "{}", NULL, 0}, &ended) &&
                !ended);
    return !test->doomed;
}

static void settle_test_write(void *owner, bool durable)
{
    test_write *test = owner;
    job_state stored = JOB_QUEUED;
    assert_int_equal(durable, !test->doomed);
    assert_true(jobs_read_state(test->database, test->id, &stored));
    assert_int_equal(stored, durable ? JOB_DONE : JOB_ABSENT);
    test->settled++;
}

static void a_failed_write_leaves_no_trace_and_spares_the_others(void **state)
{
    (void)state;
    char path[] = "/tmp/realqe-store-XXXXXX";
    char error[256];
    close(mkstemp(path));
    store *database = store_open(path, error, sizeof error);
    assert_non_null(database);
    test_write tests[3];
    for (int i = 0; i < 3; i++) {
        tests[i] = (test_write){.database = database, .doomed = i == 1};
        tests[i].write =
            (store_write){.apply = apply_test_write, .settle = settle_test_write, .owner = &tests[i]};
        store_submit(database, &tests[i].write);
    }
    store_flush(database);
    int64_t counts[JOB_ABSENT];
    assert_true(jobs_count(database, counts));
    assert_int_equal(counts[JOB_DONE], 2);
    for (int i = 0; i < 3; i++)
        assert_int_equal(tests[i].settled, 1);
    store_close(database);
    unlink(path);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_prefix_of_a_request_is_read_or_refused),
        cmocka_unit_test(slips_have_a_nearest_word_and_other_words_none),
        cmocka_unit_test(messages_of_any_size_arrive_whole_and_in_order),
        cmocka_unit_test(a_failed_write_leaves_no_trace_and_spares_the_others),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
