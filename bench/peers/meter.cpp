// meter REPORT COMMAND...
//
// Runs a command, and writes its seconds and its peak memory in bytes to REPORT.
// Linux starts a child's peak at its parent's, so the parent must be this small.
#include <signal.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>

int main(int argc, char** argv) {
    if (argc < 3) return 2;
    auto start = std::chrono::steady_clock::now();
    pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        execvp(argv[2], argv + 2);
        std::perror(argv[2]);
        _exit(127);
    }
    int status;
    rusage usage;
    if (child < 0 || wait4(child, &status, 0, &usage) < 0) return std::perror("meter"), 1;
    std::chrono::duration<double> took = std::chrono::steady_clock::now() - start;
    std::FILE* report = std::fopen(argv[1], "w");
    if (!report || std::fprintf(report, "%.9f %ld\n", took.count(), usage.ru_maxrss * 1024) < 0 || std::fclose(report) != 0)
        return std::perror(argv[1]), 1;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
