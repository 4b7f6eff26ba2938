#pragma once

#include "foreign/fixtures.hpp"

namespace tapline::test {

/// Runs `tapline conform` as a user would.
class Conforming : public Workspace {
protected:
    using Checks = std::map<std::string, Json>;

    /// Returns the checks by id, and leaves their report in `c.json`. The exit status must agree with them.
    Checks conform(std::vector<std::string> arguments,
                   const std::vector<std::string>& environment = {}) const {
        arguments.insert(arguments.begin(), {"conform", "--json", "c.json"});
        const Outcome outcome = tapline(arguments, environment);
        Checks checks;
        bool failed = false;
        const Json report = json("c.json");
        for (const Json& check : report.at("checks")) {
            checks[check.at("id")] = check;
            failed |= check.at("status") == "failed" && !check.contains("known");
        }
        EXPECT_EQ(outcome.status, failed ? 1 : 0) << outcome.err;
        return checks;
    }

    static std::vector<std::string> with_status(const Checks& checks, const std::string& status) {
        std::vector<std::string> ids;
        for (const auto& [id, check] : checks) {
            if (check.at("status") == status) {
                ids.push_back(id);
            }
        }
        return ids;
    }

    /// Options that leave out the checks that take longest and only render, as `load` and `automation` do.
    static std::vector<std::string> without_slow_checks(std::vector<std::string> arguments = {}) {
        for (const char* id : {"sample_rates", "block_size", "uninitialised", "latency", "tail", "denormals",
                               "denormal_speed", "realtime_safe"}) {
            arguments.insert(arguments.end(), {"--skip", id});
        }
        return arguments;
    }

    static std::string message_of(const Json& check) { return check.at("message"); }

    void expect_reproduced(const Json& check, const std::vector<std::string>& environment = {}) const {
        ASSERT_EQ(check.at("status"), "failed") << check;
        const Outcome outcome = tapline({"run", check.at("scenario")}, environment);
        EXPECT_EQ(outcome.status, 1) << outcome.err;
        EXPECT_THAT(outcome.out, HasSubstr("node 'dut'"));
    }
};

/// A fault, the check that is meant to find it, and words of that check's message.
struct Breakage {
    std::string fault;
    std::string check;
    std::string words;

    friend void PrintTo(const Breakage& breakage, std::ostream* out) { *out << breakage.fault; }
};

} // namespace tapline::test
