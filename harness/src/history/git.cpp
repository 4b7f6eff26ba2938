#include "history/git.hpp"

#include "io/file_bytes.hpp"
#include "platform/file_descriptor.hpp"
#include "platform/spawn.hpp"
#include "text/text.hpp"

#include <tapline/core/error.hpp>

#include <fcntl.h>
#include <sys/mman.h>

#include <algorithm>
#include <sstream>

namespace tapline::harness {
namespace {

std::string written_to(const FileDescriptor& file) {
    const FileBytes bytes(::fcntl(file.get(), F_DUPFD_CLOEXEC, 0));
    return std::string{trimmed(bytes.text(0, bytes.size()))};
}

std::string on_one_line(const std::string& text) {
    std::istringstream words(text);
    std::string line;
    for (std::string word; words >> word;) {
        line.append(line.empty() ? "" : " ").append(word);
    }
    return line;
}

} // namespace

GitAnswer ask_git(std::vector<std::string> arguments) {
    const FileDescriptor output(::memfd_create("git-output", MFD_CLOEXEC));
    const FileDescriptor errors(::memfd_create("git-errors", MFD_CLOEXEC));
    arguments.insert(arguments.begin(), "git");
    try {
        // In English, so that its words for a folder with no repository can be told from the others.
        const Spawning git{.argv = arguments,
                           .variable = "LC_ALL=C",
                           .descriptors = {{output.get(), STDOUT_FILENO}, {errors.get(), STDERR_FILENO}}};
        if (wait_for(spawn(git, "install it")) == 0) {
            return {.text = written_to(output)};
        }
        const std::string said = on_one_line(written_to(errors));
        return {.refusal = said.find("not a git repository") == std::string::npos ? said : ""};
    } catch (const Error& error) {
        return {.refusal = error.what()};
    }
}

} // namespace tapline::harness
