/* Starting and ending child processes. */
#include "worker/process.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* Where a spawned child finds its descriptors. */
enum { CHILD_INPUT = 3, CHILD_OUTPUT, CHILD_SHARED, CHILD_DESCRIPTORS };

/* The descriptors that starting a child needs. The pairs are pipes, with the reading end first. */
enum { DOWN_READ, DOWN_WRITE, UP_READ, UP_WRITE, WORDS_READ, WORDS_WRITE, SHARED_FILE, PLUMBING_SIZE };

enum { MOST_KILLED = 64, MOST_VARIABLES = 32 };

static pid_t killed[MOST_KILLED];
static size_t killed_count;

static void close_plumbing(const int plumbing[PLUMBING_SIZE])
{
    int reason = errno;
    for (int i = 0; i < PLUMBING_SIZE; i++)
        if (plumbing[i] >= 0)
            close(plumbing[i]);
    errno = reason;
}

static void *map_shared(int file)
{
    void *memory = mmap(NULL, PROCESS_SHARED_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    return memory == MAP_FAILED ? NULL : memory;
}

static bool open_plumbing(int plumbing[PLUMBING_SIZE], void **shared)
{
    for (int i = 0; i < PLUMBING_SIZE; i++)
        plumbing[i] = -1;
    plumbing[SHARED_FILE] = memfd_create("realqe-progress", MFD_CLOEXEC);
    bool opened = plumbing[SHARED_FILE] >= 0 && ftruncate(plumbing[SHARED_FILE], PROCESS_SHARED_BYTES) == 0 &&
                  pipe2(plumbing + DOWN_READ, O_CLOEXEC) == 0 && pipe2(plumbing + UP_READ, O_CLOEXEC) == 0 &&
                  pipe2(plumbing + WORDS_READ, O_CLOEXEC | O_NONBLOCK) == 0;
    /* None may have a number that the child is about to give to another. */
    for (int i = 0; opened && i < PLUMBING_SIZE; i++) {
        int low = plumbing[i];
        if (low < CHILD_DESCRIPTORS) {
            plumbing[i] = fcntl(low, F_DUPFD_CLOEXEC, CHILD_DESCRIPTORS);
            close(low);
        }
        opened = plumbing[i] >= 0;
    }
    *shared = opened ? map_shared(plumbing[SHARED_FILE]) : NULL;
    if (!*shared)
        close_plumbing(plumbing);
    return *shared != NULL;
}

/* The parent's side, after the attempt to start `id`. */
static bool adopt(child_process *child, pid_t id, int plumbing[PLUMBING_SIZE], void *shared)
{
    if (id > 0) {
        *child = (child_process){.id = id, .diagnostics = plumbing[WORDS_READ], .shared = shared};
        channel_init(&child->link, plumbing[UP_READ], plumbing[DOWN_WRITE]);
        plumbing[UP_READ] = -1;
        plumbing[DOWN_WRITE] = -1;
        plumbing[WORDS_READ] = -1;
    } else {
        munmap(shared, PROCESS_SHARED_BYTES);
    }
    close_plumbing(plumbing);
    return id > 0;
}

/* Only what the loader and the libraries read: the rest may hold secrets. */
static void choose_environment(char *chosen[MOST_VARIABLES + 1])
{
    static const char *const wanted[] = {"LD_", "GLIBC_TUNABLES=", "SSL_CERT_", "ASAN_", "UBSAN_", "GCOV_"};
    size_t count = 0;
    for (char **variable = environ; *variable; variable++)
        for (size_t i = 0; i < sizeof wanted / sizeof *wanted && count < MOST_VARIABLES; i++)
            if (strncmp(*variable, wanted[i], strlen(wanted[i])) == 0)
                chosen[count++] = *variable;
    chosen[count] = NULL;
}

static void arrange_descriptors(posix_spawn_file_actions_t *actions, const int plumbing[PLUMBING_SIZE])
{
    posix_spawn_file_actions_init(actions);
    posix_spawn_file_actions_addopen(actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    posix_spawn_file_actions_adddup2(actions, plumbing[WORDS_WRITE], STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(actions, plumbing[WORDS_WRITE], STDERR_FILENO);
    posix_spawn_file_actions_adddup2(actions, plumbing[DOWN_READ], CHILD_INPUT);
    posix_spawn_file_actions_adddup2(actions, plumbing[UP_WRITE], CHILD_OUTPUT);
    posix_spawn_file_actions_adddup2(actions, plumbing[SHARED_FILE], CHILD_SHARED);
    posix_spawn_file_actions_addclosefrom_np(actions, CHILD_DESCRIPTORS);
}

bool process_spawn(child_process *child, const char *role)
{
    int plumbing[PLUMBING_SIZE];
    void *shared = NULL;
    if (!open_plumbing(plumbing, &shared))
        return false;
    char parent[24];
    snprintf(parent, sizeof parent, "%ld", (long)getpid());
    char *arguments[] = {"realqe", (char *)role, parent, NULL};
    char *environment[MOST_VARIABLES + 1];
    choose_environment(environment);
    posix_spawn_file_actions_t actions;
    arrange_descriptors(&actions, plumbing);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);

    /* This name still gives the running build after an upgrade has replaced the file. */
    pid_t id = 0;
    int failure = posix_spawn(&id, "/proc/self/exe", &actions, &attributes, arguments, environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    errno = failure;
    return adopt(child, failure ? 0 : id, plumbing, shared);
}

/* The parent may have died before the request to be killed with it took effect. */
static bool bind_to_parent(pid_t parent)
{
    return prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && getppid() == parent &&
           prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0;
}

bool process_attach(channel *link, void **shared, const char *parent)
{
    if (!bind_to_parent((pid_t)strtol(parent, NULL, 10)))
        return false;
    /* A service manager signals every process at once, but it is the parent that ends its children. */
    signal(SIGTERM, SIG_IGN);
    signal(SIGINT, SIG_IGN);
    *shared = map_shared(CHILD_SHARED);
    close(CHILD_SHARED);
    channel_init(link, CHILD_INPUT, CHILD_OUTPUT);
    return *shared != NULL;
}

bool process_fork(child_process *child, int (*serve)(channel *link, void *shared))
{
    int plumbing[PLUMBING_SIZE];
    void *shared = NULL;
    if (!open_plumbing(plumbing, &shared))
        return false;
    pid_t parent = getpid();
    fflush(NULL);
    pid_t id = fork();
    if (id != 0)
        return adopt(child, id, plumbing, shared);

    channel link;
    channel_init(&link, plumbing[DOWN_READ], plumbing[UP_WRITE]);
    close(plumbing[DOWN_WRITE]);
    close(plumbing[UP_READ]);
    dup2(STDERR_FILENO, STDOUT_FILENO);
    _exit(bind_to_parent(parent) ? serve(&link, shared) : EXIT_FAILURE);
}

double process_seconds(const child_process *child)
{
    clockid_t clock = 0;
    struct timespec used = {0};
    if (child->id > 0 && clock_getcpuclockid(child->id, &clock) == 0)
        clock_gettime(clock, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

double process_allowed_seconds(const child_process *child)
{
    struct rlimit limit;
    if (prlimit(child->id, RLIMIT_CPU, NULL, &limit) != 0 && getrlimit(RLIMIT_CPU, &limit) != 0)
        return INFINITY;
    return limit.rlim_cur == RLIM_INFINITY ? INFINITY : (double)limit.rlim_cur;
}

static void release(child_process *child)
{
    channel_clear(&child->link);
    close(child->diagnostics);
    munmap(child->shared, PROCESS_SHARED_BYTES);
    *child = (child_process){0};
}

bool process_collect_killed(bool wait)
{
    size_t left = 0;
    for (size_t i = 0; i < killed_count; i++)
        if (waitpid(killed[i], NULL, wait ? 0 : WNOHANG) == 0)
            killed[left++] = killed[i];
    killed_count = left;
    return left > 0;
}

void process_kill(child_process *child)
{
    if (child->id <= 0)
        return;
    kill(child->id, SIGKILL);
    process_collect_killed(killed_count == MOST_KILLED);
    killed[killed_count++] = child->id;
    release(child);
}

/* The last line that the child wrote. */
static const char *last_words(const child_process *child, char *words, size_t size)
{
    size_t length = 0;
    for (ssize_t count; (count = read(child->diagnostics, words, size - 1)) > 0;)
        length = (size_t)count;
    while (length > 0 && words[length - 1] == '\n')
        length--;
    words[length] = '\0';
    return strrchr(words, '\n') ? strrchr(words, '\n') + 1 : words;
}

/* A soft limit sends SIGXCPU, and a hard one SIGKILL. The kernel holds a process to its limit by sampling, so
 * the exact time may be somewhat less. */
static bool ran_out_of_time(int status, const struct rusage *usage, double allowed)
{
    double used = (double)(usage->ru_utime.tv_sec + usage->ru_stime.tv_sec) +
                  1e-6 * (double)(usage->ru_utime.tv_usec + usage->ru_stime.tv_usec);
    return WIFSIGNALED(status) &&
           (WTERMSIG(status) == SIGXCPU || (WTERMSIG(status) == SIGKILL && used >= 0.8 * allowed));
}

bool process_bury(child_process *child, char *cause, size_t cause_size)
{
    int status = 0;
    struct rusage usage = {0};
    double allowed = process_allowed_seconds(child);
    kill(child->id, SIGKILL);
    wait4(child->id, &status, 0, &usage);
    char buffer[4096];
    const char *words = last_words(child, buffer, sizeof buffer);
    if (WIFSIGNALED(status))
        snprintf(cause, cause_size, "signal %d, %s%s%.200s", WTERMSIG(status), strsignal(WTERMSIG(status)),
                 words[0] ? "; " : "", words);
    else
        snprintf(cause, cause_size, "exit status %d%s%.200s", WEXITSTATUS(status), words[0] ? "; " : "",
                 words);
    release(child);
    return ran_out_of_time(status, &usage, allowed);
}
