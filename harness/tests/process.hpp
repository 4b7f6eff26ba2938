#pragma once

#include "support/support.hpp"

#include <sys/types.h>

#include <functional>

namespace tapline::test {

struct Outcome {
    int status = -1;
    std::string out;
    std::string err;
};

/// A program on the `PATH`, running in a folder. If it is still running, it is ended with this object.
class Process {
public:
    /// `environment` adds to this process's own, and replaces variables of the same names.
    Process(const std::filesystem::path& folder, std::vector<std::string> command,
            std::vector<std::string> environment = {});
    Process(const Process&) = delete;
    Process& operator=(const Process&) = delete;
    ~Process();

    void send(int signal) const;
    bool is_running();
    Outcome wait();

private:
    TempFolder streams_;
    pid_t id_ = 0;
    std::optional<int> status_;
};

/// Waits up to half a minute for something that another process does. The condition is not asked again once
/// it has held, since the process goes on and may end it.
bool comes_true(const std::function<bool()>& condition);

} // namespace tapline::test
