/* What one job may use. */
#ifndef JOB_LIMITS_H
#define JOB_LIMITS_H

/* 0 stands for no limit. */
typedef struct {
    double seconds;
    long megabytes;
} job_limits;

enum {
    JOB_MOST_SECONDS = 100000000,
    JOB_MOST_MEGABYTES = 100000000,
    JOB_MOST_THREADS = 256,
    JOB_MOST_REQUEST_BYTES = 16 << 20,
    JOB_MOST_RESULT_BYTES = 256 << 20,
    JOB_MOST_NAME_BYTES = 1000,
};

#endif
