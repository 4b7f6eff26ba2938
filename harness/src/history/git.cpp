#include "history/git.hpp"

#include "platform/process.hpp"
#include "text/text.hpp"

#include <tapline/core/error.hpp>

#include <sstream>

namespace tapline::harness {
namespace {

std::string written_to(const platform::File& file) {
    std::string text(file.size(), '\0');
    std::error_code ignored;
    text.resize(file.read_at(0, std::as_writable_bytes(std::span{text}), ignored));
    return std::string{trimmed(text)};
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
    const platform::File output = platform::File::in_memory("git-output");
    const platform::File errors = platform::File::in_memory("git-errors");
    arguments.insert(arguments.begin(), "git");
    try {
        // Git must answer in English, so that its message for a folder with no repository can be recognised.
        const platform::Launch git{
            .argv = arguments, .variables = {"LC_ALL=C"}, .output = &output, .errors = &errors};
        if (platform::Process(git, "install it").wait().succeeded()) {
            return {.text = written_to(output)};
        }
        const std::string said = on_one_line(written_to(errors));
        return {.refusal = said.find("not a git repository") == std::string::npos ? said : ""};
    } catch (const Error& error) {
        return {.refusal = error.what()};
    }
}

} // namespace tapline::harness
