#include "starter.hpp"

#include <tapline/version.hpp>

#include <algorithm>

namespace tapline::cli {
namespace {

/// Returns the user, the host and the port of a URL, or an empty text for any other address.
std::string_view authority_of(std::string_view address) {
    const std::size_t mark = address.find("://");
    const std::string_view rest = mark == std::string_view::npos ? "" : address.substr(mark + 3);
    return rest.substr(0, rest.find('/'));
}

/// Git also takes `user@host:path`, which it tells from a path by a colon before any slash.
bool is_short_ssh(std::string_view address) {
    return address.find("://") == std::string_view::npos && address.find(':') < address.find('/');
}

/// Puts a value between the empty quotes after `key` in a YAML text.
void fill_in(std::string& yaml, const std::string& key, std::string_view value) {
    std::string quoted;
    for (const char letter : value) {
        quoted.append(letter == '\'' ? 2 : 1, letter);
    }
    const std::string opening = key + ": '";
    yaml.insert(yaml.find(opening) + opening.size(), quoted);
}

} // namespace

std::string objection_to_source(std::string_view address) {
    const bool is_address =
        address.find("://") != std::string_view::npos || is_short_ssh(address) || address.starts_with('/');
    // GitHub would evaluate the braces, even between quotes.
    if (!is_address || address.starts_with('-') || address.find("${{") != std::string_view::npos ||
        std::ranges::any_of(address, [](unsigned char letter) { return letter < ' ' || letter == 127; })) {
        return "takes a git URL, such as https://github.com/OWNER/tapline";
    }
    if (address.starts_with("http") && authority_of(address).find('@') != std::string_view::npos) {
        return "takes a URL with no user name or password in it, because the workflow is committed";
    }
    return {};
}

std::string_view warning_about_source(std::string_view address) {
    if (address.empty()) {
        return "this build does not know the address of Tapline's source, which the workflow needs; put its "
               "git URL after TAPLINE_SOURCE in that file, or delete the file and run `tapline init --source "
               "URL`";
    }
    if (address.starts_with("ssh://") || is_short_ssh(address)) {
        return "the workflow gets Tapline over SSH, and a pull request from a fork has no key; prefer an "
               "https URL";
    }
    return {};
}

std::string starter_workflow(std::string_view address) {
    std::string workflow{starter_file("tapline.yml")};
    fill_in(workflow, "TAPLINE_COMMIT", build_origin().commit);
    fill_in(workflow, "TAPLINE_VERSION", TAPLINE_VERSION);
    fill_in(workflow, "TAPLINE_SOURCE", address);
    return workflow;
}

} // namespace tapline::cli
