#include "history/provenance.hpp"

#include "history/git.hpp"
#include "platform/calendar.hpp"
#include "platform/machine.hpp"
#include "text/json_fields.hpp"
#include "text/text.hpp"

#include <fmt/format.h>

#include <ctime>
#include <fstream>
#include <iterator>
#include <sstream>

namespace tapline::harness {
namespace {

/// Returns the fork that a pull request or a merge request comes from, or an empty text if CI names none.
std::string owner_of_fork() {
    if (const std::string_view source = environment("CI_MERGE_REQUEST_SOURCE_PROJECT_PATH");
        source != environment("CI_MERGE_REQUEST_PROJECT_PATH")) {
        return std::string{source};
    }
    std::ifstream file{std::filesystem::path{environment("GITHUB_EVENT_PATH")}};
    const Document event = Document::parse(file, nullptr, false);
    const auto repository_of = [&](const char* side) {
        return text_of(field_of(field_of(field_of(event, "pull_request"), side), "repo"), "full_name");
    };
    return repository_of("head") == repository_of("base") ? "" : repository_of("head");
}

/// Names the source branch of a request so that it cannot be mistaken for this repository's trunk or, from a
/// fork, for any of its branches.
std::string requesting_branch(std::string_view branch, std::string_view target, std::string_view request) {
    if (const std::string owner = owner_of_fork(); !owner.empty()) {
        return fmt::format("{}:{}", owner, branch);
    }
    const bool looks_like_trunk = branch == target || branch == "main" || branch == "master";
    return looks_like_trunk ? fmt::format("{}:{}", request.empty() ? "request" : request, branch)
                            : std::string{branch};
}

} // namespace

Commit describe_commit(const std::string& id, std::vector<std::string>& warnings) {
    Commit commit{.id = id, .date = platform::utc_text(std::time(nullptr))};
    const auto [hash, refusal] =
        ask_git({"rev-parse", "--verify", "--quiet", "--end-of-options", id + "^{commit}"});
    // A build number must not be taken for the start of a hash.
    const bool is_number =
        id.size() < 7 && id.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos;
    if (!hash.empty() && !is_number) {
        std::time_t time = 0;
        std::istringstream answer(
            ask_git({"rev-list", "--count", hash}).text + " " +
            ask_git({"log", "-1", "--no-show-signature", "--format=%ct %s", hash, "--"}).text);
        std::getline(answer >> commit.depth >> time >> std::ws, commit.title);
        // A shallow clone has only some of the ancestors to count.
        commit.depth = ask_git({"rev-parse", "--is-shallow-repository"}).text == "true" ? 0 : commit.depth;
        commit.id = hash;
        commit.date = platform::utc_text(time);
    } else if (id.starts_with("HEAD")) {
        throw std::runtime_error(
            refusal.empty() ? fmt::format("git does not know {} here; give --commit the commit's id", id)
                            : fmt::format("git cannot tell what {} is: {}", id, refusal));
    } else if (!refusal.empty() && (!is_number || refusal.find("ambiguous") == std::string::npos)) {
        warnings.push_back("git cannot tell the commit's date, title or branch: " + refusal);
    }
    return commit;
}

std::set<std::string> ancestors_of(const std::string& hash) {
    // A shallow clone lists no parent of its oldest commit, but that commit still names them.
    std::istringstream words(
        ask_git({"rev-list", "--max-count=100000", "--end-of-options", hash, "--"}).text);
    std::set<std::string> ancestors{std::istream_iterator<std::string>(words), {}};
    std::istringstream header(ancestors.empty() ? "" : ask_git({"cat-file", "commit", hash}).text);
    for (std::string line; std::getline(header, line) && !line.empty();) {
        if (line.starts_with("parent ")) {
            ancestors.insert(line.substr(line.find(' ') + 1));
        }
    }
    return ancestors;
}

std::string in_utc(const std::string& date) {
    for (const char* form : {"%FT%T%z", "%F %T %z", "%FT%T", "%F %T", "%F"}) {
        if (const std::optional<std::time_t> time = platform::parse_time(date, form)) {
            return platform::utc_text(*time);
        }
    }
    return {};
}

std::string current_branch() {
    if (const std::string_view branch = environment("GITHUB_HEAD_REF"); !branch.empty()) {
        return requesting_branch(branch, environment("GITHUB_BASE_REF"), environment("GITHUB_REF_NAME"));
    }
    if (const std::string_view number = environment("CI_MERGE_REQUEST_IID"); !number.empty()) {
        return requesting_branch(environment("CI_COMMIT_REF_NAME"),
                                 environment("CI_MERGE_REQUEST_TARGET_BRANCH_NAME"), number);
    }
    for (const char* variable : {"GITHUB_REF_NAME", "CI_COMMIT_REF_NAME"}) {
        if (!environment(variable).empty()) {
            return std::string{environment(variable)};
        }
    }
    return ask_git({"branch", "--show-current"}).text;
}

std::string machine_of(const Timings& timings) {
    if (!timings.cpu_model.empty()) {
        return timings.cpu_model;
    }
    const bool is_hosted = !environment("GITHUB_ACTIONS").empty() || !environment("GITLAB_CI").empty();
    return is_hosted || timings.host_name.empty() ? platform::cpu_model() : timings.host_name;
}

std::string usual_commit_url() {
    if (!environment("GITHUB_SERVER_URL").empty() && !environment("GITHUB_REPOSITORY").empty()) {
        return fmt::format("{}/{}/commit/{{commit}}", environment("GITHUB_SERVER_URL"),
                           environment("GITHUB_REPOSITORY"));
    }
    if (!environment("CI_PROJECT_URL").empty()) {
        return fmt::format("{}/-/commit/{{commit}}", environment("CI_PROJECT_URL"));
    }
    return commit_url_of_remote(ask_git({"remote", "get-url", "origin"}).text);
}

bool is_commit_url(std::string_view url) {
    return (url.starts_with("https://") || url.starts_with("http://")) && printable(url) == url &&
           url.find("{commit}") != std::string_view::npos &&
           url.find_first_of(" ()<>|\\\"") == std::string_view::npos;
}

std::string commit_url_of_remote(std::string_view remote) {
    constexpr std::size_t none = std::string_view::npos;
    const bool is_web = remote.starts_with("https://");
    const bool has_scheme = is_web || remote.starts_with("ssh://");
    if (!has_scheme && (remote.find("://") != none || remote.find(':') >= remote.find('/'))) {
        return {};
    }
    remote.remove_prefix(has_scheme ? remote.find("://") + 3 : 0);
    const std::size_t end = remote.find(has_scheme ? '/' : ':');
    std::string_view host = remote.substr(0, end);
    // A password or a token must not be published.
    host.remove_prefix(host.rfind('@') + 1);
    std::string_view path = end == none ? "" : remote.substr(end + 1);
    path.remove_suffix(path.ends_with('/') ? 1 : 0);
    path.remove_suffix(path.ends_with(".git") ? 4 : 0);
    return path.empty() ? ""
                        : fmt::format("https://{}/{}/commit/{{commit}}",
                                      is_web ? host : host.substr(0, host.find(':')), path);
}

std::filesystem::path ask_for_union_merges(const std::filesystem::path& file) {
    const std::string name = file.filename();
    const std::string folder = std::filesystem::absolute(file).parent_path();
    if (printable(name) != name || name.find_first_of(" *?[\\\"") != std::string::npos ||
        !ask_git({"-C", folder, "check-attr", "merge", "--", name}).text.ends_with(": merge: unspecified")) {
        return {};
    }
    const std::filesystem::path attributes = file.parent_path() / ".gitattributes";
    const bool is_new = !std::filesystem::exists(attributes);
    std::ofstream out(attributes, std::ios::app);
    out << fmt::format("{}/{} merge=union\n", is_new ? "" : "\n", name) << std::flush;
    return out ? attributes : "";
}

} // namespace tapline::harness
