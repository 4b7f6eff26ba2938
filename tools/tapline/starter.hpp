#pragma once

#include <string>
#include <string_view>

// The files with which `tapline init` starts a suite.
namespace tapline::cli {

/// The text of a file in the folder `starter`, which the build puts into the program.
std::string_view starter_file(std::string_view name);

/// Where the source of this build came from. Each is empty if the build could not tell.
struct Origin {
    std::string_view address;
    std::string_view commit;
};

Origin build_origin();

/// Returns what `--source` takes if this address cannot go into a workflow, or else an empty text.
std::string objection_to_source(std::string_view address);

/// Returns why a workflow with this address would fail for some or all who run it, or else an empty text.
std::string_view warning_about_source(std::string_view address);

/// Returns a GitHub workflow that gets this build's version of Tapline from a git URL.
std::string starter_workflow(std::string_view address);

} // namespace tapline::cli
