#pragma once

#include "workspace.hpp"

#include <tapline/version.hpp>

namespace tapline::test {

class Packaging : public Workspace {
protected:
    /// Returns all that it printed.
    std::string succeeds(const std::vector<std::string>& command,
                         const std::vector<std::string>& environment = {}) const {
        const Outcome outcome = execute(command, environment);
        EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
        return outcome.out + outcome.err;
    }

    void copy_in(const std::string& from, const std::string& to) const {
        std::filesystem::create_directories(path(to).parent_path());
        std::filesystem::copy(in_project(from), path(to), std::filesystem::copy_options::recursive);
    }

    /// Makes a git repository of the files that a build needs.
    void commit_source(const std::string& folder) const {
        for (const std::string part :
             {"CMakeLists.txt", "cmake", "engine", "device-sim", "harness", "tools"}) {
            copy_in(part, (std::filesystem::path{folder} / part).string());
        }
        succeeds({"git", "init", "-qb", "main", folder});
        commit(folder);
    }

    void commit(const std::string& folder) const {
        succeeds({"git", "-C", folder, "add", "-A"});
        succeeds({"git", "-C", folder, "-c", "user.name=Test", "-c", "user.email=test@example.org", "commit",
                  "-qm", "Source"});
    }

    /// Makes the portable archive of this build in a new folder.
    void make_archive(const std::string& folder) const {
        std::filesystem::create_directories(path(folder));
        succeeds({in_project("tools/make-archive"), TAPLINE_BUILD_DIR, folder});
    }
};

} // namespace tapline::test
