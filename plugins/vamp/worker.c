#define _GNU_SOURCE
#define _DARWIN_C_SOURCE
#include "worker.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "descriptors.h"

/* The longest silence from a live worker is its analysis at the end: seconds for an hour. */
#ifndef TIMEOUT_MS
#define TIMEOUT_MS 120000
#endif
#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0 /* macOS has SO_NOSIGPIPE instead */
#endif
#ifndef SOCK_CLOEXEC
#define SOCK_CLOEXEC 0
#endif
#define PATH_SIZE 4096

extern char **environ;

void worker_stop(Worker *worker) {
    if (!worker->pid) return;
    /* A host that reaps all children may have freed the number for another process. */
    if (waitpid(worker->pid, NULL, WNOHANG) == 0) {
        kill(worker->pid, SIGKILL);
        while (waitpid(worker->pid, NULL, 0) < 0 && errno == EINTR) continue;
    }
    close(worker->socket);
    *worker = (Worker){0};
}

bool worker_fail(Worker *worker, const char *cause) {
    fprintf(stderr, "tempokit: %s. Run 'tempokit vamp install', then 'tempokit vamp check'.\n", cause);
    worker_stop(worker);
    return false;
}

static void read_line(FILE *file, char line[PATH_SIZE]) {
    if (!fgets(line, PATH_SIZE, file)) line[0] = '\0';
    line[strcspn(line, "\n")] = '\0';
}

static bool read_worker_file(char path[PATH_SIZE], char python[PATH_SIZE], char model[PATH_SIZE]) {
    static const char inside_this_library = 0;
    Dl_info library;
    if (!dladdr(&inside_this_library, &library) || !library.dli_fname) return false;
    const char *slash = strrchr(library.dli_fname, '/');
    int folder_length = slash ? (int)(slash - library.dli_fname + 1) : 0;
    snprintf(path, PATH_SIZE, "%.*stempokit.worker", folder_length, library.dli_fname);
    FILE *file = fopen(path, "r");
    if (!file) return false;
    read_line(file, python);
    read_line(file, model);
    fclose(file);
    return python[0] != '\0';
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

bool worker_start(Worker *worker) {
    char file[PATH_SIZE], python[PATH_SIZE], model[PATH_SIZE];
    /* Asked first, because the socket may take the number of a closed stderr. */
    bool has_stderr = fcntl(STDERR_FILENO, F_GETFD) >= 0;
    if (!read_worker_file(file, python, model))
        return worker_fail(worker, "tempokit.worker, beside the plugin, is missing or empty");
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
        return worker_fail(worker, "no socket for the worker could be opened");
    fcntl(ends[0], F_SETFD, FD_CLOEXEC);
    fcntl(ends[1], F_SETFD, FD_CLOEXEC);
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
#ifdef SO_NOSIGPIPE
    setsockopt(ends[0], SOL_SOCKET, SO_NOSIGPIPE, &(int){1}, sizeof(int));
#endif
    pid_t pid = 0;
    /* -I: a host's PYTHONHOME and PYTHONPATH belong to another Python. */
    char *arguments[] = {python, "-I", "-c", START_WORKER, file, model[0] ? model : NULL, NULL};
    int error = spawn(&pid, arguments, ends[1], has_stderr);
    close(ends[1]);
    if (error) {
        close(ends[0]);
        char cause[PATH_SIZE + 128];
        snprintf(cause, sizeof cause, "cannot start %s (%s)", python, strerror(error));
        return worker_fail(worker, cause);
    }
    *worker = (Worker){pid, ends[0]};
    return true;
}

static bool transfer(Worker *worker, char *data, size_t length, short direction) {
    while (worker->pid && length) {
        ssize_t moved = direction == POLLOUT ? send(worker->socket, data, length, MSG_NOSIGNAL)
                                             : recv(worker->socket, data, length, 0);
        if (moved > 0) {
            data += moved;
            length -= (size_t)moved;
        } else if (moved == 0 || (errno != EAGAIN && errno != EINTR)) {
            return worker_fail(worker, "the Python worker ended early");
        } else if (poll(&(struct pollfd){worker->socket, direction, 0}, 1, TIMEOUT_MS) == 0) {
            return worker_fail(worker, "the Python worker stopped answering");
        }
    }
    return worker->pid != 0;
}

bool worker_write(Worker *worker, const void *data, size_t length) {
    return transfer(worker, (char *)data, length, POLLOUT);
}

bool worker_begin(Worker *worker, uint32_t kind, size_t length) {
    uint32_t header[] = {PROTOCOL_MAGIC, kind, (uint32_t)length};
    return worker_write(worker, header, sizeof header);
}

unsigned char *worker_reply(Worker *worker, uint32_t kind, size_t *length) {
    struct { uint32_t magic, kind, length; } header;
    if (!transfer(worker, (char *)&header, sizeof header, POLLIN)) return NULL;
    bool expected = header.kind == kind || header.kind == MESSAGE_ERROR;
    bool valid = header.magic == PROTOCOL_MAGIC && expected && header.length <= MAX_PAYLOAD;
    char *payload = valid ? calloc((size_t)header.length + 1, 1) : NULL;
    if (!payload) {
        worker_fail(worker, "the Python worker's reply is garbled");
        return NULL;
    }
    if (transfer(worker, payload, header.length, POLLIN)) {
        *length = header.length;
        if (header.kind == kind) return (unsigned char *)payload;
        fprintf(stderr, "tempokit: %.2000s\n", payload);
    }
    free(payload);
    return NULL;
}
