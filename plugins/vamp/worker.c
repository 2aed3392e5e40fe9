#define _GNU_SOURCE
#define _DARWIN_C_SOURCE
#include "worker.h"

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

static bool read_worker_file(char python[PATH_SIZE], char model[PATH_SIZE]) {
    static const char inside_this_library = 0;
    Dl_info library;
    if (!dladdr(&inside_this_library, &library) || !library.dli_fname) return false;
    const char *slash = strrchr(library.dli_fname, '/');
    int folder_length = slash ? (int)(slash - library.dli_fname + 1) : 0;
    char path[PATH_SIZE];
    snprintf(path, sizeof path, "%.*stempokit.worker", folder_length, library.dli_fname);
    FILE *file = fopen(path, "r");
    if (!file) return false;
    read_line(file, python);
    read_line(file, model);
    fclose(file);
    return python[0] != '\0';
}

static int spawn(pid_t *pid, char *python, char *model, int socket) {
    /* -I: a host's PYTHONHOME and PYTHONPATH belong to another Python. */
    char *arguments[] = {python, "-I", "-m", "vamp_tempo.worker", model[0] ? model : NULL, NULL};
    posix_spawn_file_actions_t actions;
    int error = posix_spawn_file_actions_init(&actions);
    if (error) return error;
    posix_spawn_file_actions_adddup2(&actions, socket, STDIN_FILENO);
    /* Some hosts print their results on stdout. */
    if (fcntl(STDERR_FILENO, F_GETFD) >= 0)
        posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
    error = posix_spawn(pid, python, &actions, NULL, arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    return error;
}

bool worker_start(Worker *worker) {
    char python[PATH_SIZE], model[PATH_SIZE];
    if (!read_worker_file(python, model))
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
    int error = spawn(&pid, python, model, ends[1]);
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
