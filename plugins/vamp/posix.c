#define _GNU_SOURCE
#define _DARWIN_C_SOURCE
#include "process.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0 /* macOS has SO_NOSIGPIPE instead */
#endif
#ifndef SOCK_CLOEXEC
#define SOCK_CLOEXEC 0
#endif

extern char **environ;

FILE *open_beside_library(const char *name, char path[PATH_SIZE]) {
    static const char inside_this_library = 0;
    Dl_info library;
    if (!dladdr(&inside_this_library, &library) || !library.dli_fname) return NULL;
    const char *slash = strrchr(library.dli_fname, '/');
    int folder_length = slash ? (int)(slash - library.dli_fname + 1) : 0;
    snprintf(path, PATH_SIZE, "%.*s%s", folder_length, library.dli_fname, name);
    return fopen(path, "r");
}

/* A worker that kept the host's pipes open would keep their readers waiting. */
static void close_inherited(posix_spawn_file_actions_t *actions) {
#ifdef POSIX_SPAWN_CLOEXEC_DEFAULT
    (void)actions; /* that flag does it */
#else
    /* By name, because posix_spawn_file_actions_addclosefrom_np needs glibc 2.34. */
    DIR *open_files = opendir("/dev/fd");
    if (!open_files) return;
    for (struct dirent *entry; (entry = readdir(open_files));)
        if (atoi(entry->d_name) > STDERR_FILENO)
            posix_spawn_file_actions_addclose(actions, atoi(entry->d_name));
    closedir(open_files);
#endif
}

static void connect_files(posix_spawn_file_actions_t *actions, int socket, bool has_stderr) {
    posix_spawn_file_actions_adddup2(actions, socket, STDIN_FILENO);
    if (has_stderr)
        posix_spawn_file_actions_adddup2(actions, STDERR_FILENO, STDERR_FILENO);
    else
        posix_spawn_file_actions_addopen(actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    /* Some hosts print their results on stdout. */
    posix_spawn_file_actions_adddup2(actions, STDERR_FILENO, STDOUT_FILENO);
    close_inherited(actions);
}

/* Ctrl-C is for the host to handle. The worker ends by itself when its socket closes. */
static void detach(posix_spawnattr_t *attributes) {
    sigset_t none, all;
    sigemptyset(&none);
    sigfillset(&all);
    posix_spawnattr_setsigmask(attributes, &none);
    posix_spawnattr_setsigdefault(attributes, &all);
    short flags = POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF;
#ifdef POSIX_SPAWN_SETSID
    flags |= POSIX_SPAWN_SETSID;
#else
    flags |= POSIX_SPAWN_SETPGROUP;
#endif
#ifdef POSIX_SPAWN_CLOEXEC_DEFAULT
    flags |= POSIX_SPAWN_CLOEXEC_DEFAULT;
#endif
    posix_spawnattr_setflags(attributes, flags);
}

static int spawn(pid_t *pid, char *const arguments[], int socket, bool has_stderr) {
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    int error = posix_spawn_file_actions_init(&actions);
    if (error) return error;
    if (!(error = posix_spawnattr_init(&attributes))) {
        connect_files(&actions, socket, has_stderr);
        detach(&attributes);
        error = posix_spawn(pid, arguments[0], &actions, &attributes, arguments, environ);
        posix_spawnattr_destroy(&attributes);
    }
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

const char *process_start(Process *process, char *const arguments[]) {
    /* Asked first, because the socket may take the number of a closed stderr. */
    bool has_stderr = fcntl(STDERR_FILENO, F_GETFD) >= 0;
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends)) return strerror(errno);
    /* Above stderr, or our own messages would go into it. */
    int own = fcntl(ends[0], F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    close(ends[0]);
    ends[0] = own;
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
#ifdef SO_NOSIGPIPE
    setsockopt(ends[0], SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
    pid_t pid = 0;
    int error = own < 0 ? EMFILE : spawn(&pid, arguments, ends[1], has_stderr);
    close(ends[1]);
    if (error) {
        close(ends[0]);
        return strerror(error);
    }
    *process = (Process){pid, ends[0]};
    return NULL;
}

void process_stop(Process *process) {
    pid_t pid = (pid_t)process->id;
    /* A host that reaps all children may have freed the number for another process. */
    if (waitpid(pid, NULL, WNOHANG) == 0) {
        kill(pid, SIGKILL);
        while (waitpid(pid, NULL, 0) < 0 && errno == EINTR) continue;
    }
    close((int)process->channel);
}

ptrdiff_t process_transfer(Process *process, char *data, size_t length, bool is_write, int timeout_ms) {
    struct pollfd end = {(int)process->channel, is_write ? POLLOUT : POLLIN, 0};
    do {
        ssize_t moved = is_write ? send(end.fd, data, length, MSG_NOSIGNAL) : recv(end.fd, data, length, 0);
        if (moved > 0) return moved;
        if (moved == 0 || (errno != EAGAIN && errno != EINTR)) return TRANSFER_ENDED;
    } while (poll(&end, 1, timeout_ms));
    return TRANSFER_TIMED_OUT;
}
