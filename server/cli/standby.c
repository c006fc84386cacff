/* The copy waits on a pipe that closes when its parent ends. The first process then adopts it. Where a
 * process cannot be made, the work goes on with no hard limit. */
#include "cli/standby.h"

#include <errno.h>
#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include "job/problem.h"

static const double LONGEST_SECONDS = 1e8;

static pid_t first; /* 0 if nothing would adopt a copy */
static pid_t copy;
static int lifeline;
static int successors[2]; /* a pipe on which a copy that goes on gives its id to the first process */

static void bind_to_first(void)
{
    if (prctl(PR_SET_PDEATHSIG, SIGKILL) != 0 || getppid() != first)
        _exit(JOB_EXIT_FAILURE);
}

bool standby_prepare(int *exit_status)
{
    pid_t self = getpid();
    signal(SIGCHLD, SIG_DFL);
    pid_t worker = pipe(successors) == 0 && prctl(PR_SET_CHILD_SUBREAPER, 1) == 0 ? fork() : -1;
    if (worker == 0) {
        first = self;
        bind_to_first();
        signal(SIGALRM, SIG_DFL);
    }
    if (worker <= 0)
        return true;
    int ending = 0;
    close(successors[1]);
    do
        waitpid(worker, &ending, 0);
    while (read(successors[0], &worker, sizeof worker) == sizeof worker);
    if (WIFSIGNALED(ending) && WTERMSIG(ending) != SIGPIPE)
        fprintf(stderr, "realqe: the solver was ended by a signal: %s\n", strsignal(WTERMSIG(ending)));
    *exit_status = WIFEXITED(ending) ? WEXITSTATUS(ending) : JOB_EXIT_FAILURE;
    return false;
}

static void set_alarm(double seconds)
{
    struct timeval delay = {(time_t)seconds, (suseconds_t)(fmod(seconds, 1) * 1e6)};
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value = delay}, NULL);
}

/* A process closes its files a little before its children are adopted. */
static void wait_for_end(pid_t parent, int pipe_end)
{
    char byte;
    while (read(pipe_end, &byte, 1) < 0 && errno == EINTR)
        continue;
    close(pipe_end);
    while (getppid() == parent)
        usleep(1000);
    bind_to_first();
    pid_t self = getpid();
    if (write(successors[1], &self, sizeof self) < 0)
        _exit(JOB_EXIT_FAILURE);
}

bool standby_begin(double seconds)
{
    int ends[2];
    pid_t parent = getpid();
    if (first == 0 || pipe(ends) != 0)
        return true;
    copy = fork();
    if (copy == 0) {
        close(ends[1]);
        wait_for_end(parent, ends[0]);
        return false;
    }
    close(ends[0]);
    lifeline = ends[1];
    if (copy > 0)
        set_alarm(fmin(seconds, LONGEST_SECONDS));
    else
        close(lifeline);
    return true;
}

void standby_end(void)
{
    if (!standby_is_ready())
        return;
    set_alarm(0);
    kill(copy, SIGKILL);
    waitpid(copy, NULL, 0);
    close(lifeline);
    copy = 0;
}

bool standby_is_ready(void)
{
    return copy > 0;
}
