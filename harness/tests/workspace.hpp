#pragma once

#include "process.hpp"
#include "support/realtime_watch.hpp"

#include <nlohmann/json_fwd.hpp>

#define TAPLINE_NEEDS_WATCHED_CALLS()                                                                        \
    if (!tapline::test::can_watch_realtime()) {                                                              \
        GTEST_SKIP() << "a sanitizer stands in front of the C library";                                      \
    }

namespace tapline::test {

using Json = nlohmann::json;

/// A temporary folder to run the `tapline` program in, as a user would.
class Workspace : public testing::Test {
protected:
    std::filesystem::path path(const std::string& name) const { return folder_ / name; }
    void write(const std::string& name, std::string_view text) const { write_bytes(path(name), text); }
    std::string read(const std::string& name) const { return read_bytes(path(name)); }
    bool exists(const std::string& name) const { return std::filesystem::exists(path(name)); }
    /// Replaces the first `from`, which must be there.
    void edit(const std::string& name, std::string_view from, std::string_view to) const;
    Json json(const std::string& name) const;

    Outcome tapline(const std::vector<std::string>& arguments,
                    const std::vector<std::string>& environment = {}) const;
    /// Any program on the `PATH`.
    Outcome execute(std::vector<std::string> command, std::vector<std::string> environment = {}) const;

    /// For a test in which a time-out must end the code that hangs and no other. A busy machine may be slower
    /// than any one limit, so `attempt` gets ever longer ones, such as "1s", until it returns that only the
    /// hang was ended.
    static void with_enough_time(const std::function<bool(const std::string&)>& attempt);

    /// Writes `scenarios/a.yaml`, with the version line before `body`.
    void scenario(std::string_view body) const;
    /// What `tapline check` says of that scenario.
    std::string complaints(std::string_view body) const;
    /// Renders that scenario into `out`, and returns `trace.json`.
    Json rendered(std::string_view body) const;
    /// One field of each entry of a kind in the log of the last render.
    Json logged(const std::string& kind, const std::string& field) const;
    /// Runs the suite, and returns the first scenario's failures. The exit status must agree with them.
    Json failures() const;

private:
    TempFolder folder_;
};

/// A path in the project's checkout.
std::string in_project(const std::string& name);

} // namespace tapline::test
