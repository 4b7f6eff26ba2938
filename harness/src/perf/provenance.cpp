#include "perf/provenance.hpp"

#include "core/descriptor.hpp"
#include "hosts/spawn.hpp"
#include "text/text.hpp"

#include <tapline/core/error.hpp>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/utsname.h>
#include <unistd.h>

#include <array>
#include <ctime>
#include <fstream>
#include <sstream>

namespace tapline {
namespace {

/// What git prints; empty if it fails, or is not there.
std::string ask_git(std::vector<std::string> arguments) {
    std::array<int, 2> ends{-1, -1};
    std::ignore = ::pipe2(ends.data(), O_CLOEXEC);
    const Descriptor from(ends[0]);
    Descriptor to(ends[1]);
    const Descriptor nowhere(::open("/dev/null", O_WRONLY | O_CLOEXEC));
    arguments.insert(arguments.begin(), "git");
    try {
        const pid_t git = spawn(
            {.argv = arguments, .descriptors = {{to.get(), STDOUT_FILENO}, {nowhere.get(), STDERR_FILENO}}},
            {});
        to.reset();
        std::string answer;
        for (char letter = 0; ::read(from.get(), &letter, 1) == 1;) {
            answer += letter;
        }
        return wait_for(git) == 0 ? std::string{trimmed(answer)} : "";
    } catch (const Error&) {
        return {};
    }
}

std::string date_at(std::time_t time) {
    std::tm parts{};
    std::string text(32, '\0');
    text.resize(
        ::gmtime_r(&time, &parts) == nullptr ? 0 : std::strftime(text.data(), text.size(), "%FT%TZ", &parts));
    return text;
}

} // namespace

Commit describe_commit(const std::string& id) {
    Commit commit{.id = id, .date = date_at(std::time(nullptr))};
    // A build number must not be taken for the start of a hash.
    if (id.size() < 7 && id.find_first_not_of("0123456789abcdefABCDEF") == std::string::npos) {
        return commit;
    }
    const std::string hash =
        ask_git({"rev-parse", "--verify", "--quiet", "--end-of-options", id + "^{commit}"});
    if (!hash.empty()) {
        std::time_t time = 0;
        std::istringstream answer(
            ask_git({"rev-list", "--count", hash}) + " " +
            ask_git({"log", "-1", "--no-show-signature", "--format=%ct %s", hash, "--"}));
        std::getline(answer >> commit.depth >> time >> std::ws, commit.title);
        commit.id = hash;
        commit.date = date_at(time);
    } else if (id.starts_with("HEAD")) {
        throw std::runtime_error(fmt::format("git does not know {} here; give --commit the commit's id", id));
    }
    return commit;
}

std::string in_utc(const std::string& date) {
    for (const char* form : {"%FT%T%z", "%F %T %z", "%FT%T", "%F %T", "%F"}) {
        std::tm parts{};
        if (const char* rest = ::strptime(date.c_str(), form, &parts); rest != nullptr && *rest == '\0') {
            const std::tm written = parts;
            const std::time_t time = ::timegm(&parts) - written.tm_gmtoff;
            // The 31st of February has become a day in March.
            return parts.tm_mday == written.tm_mday ? date_at(time) : "";
        }
    }
    return {};
}

std::string current_branch() {
    for (const char* variable : {"GITHUB_HEAD_REF", "GITHUB_REF_NAME", "CI_COMMIT_REF_NAME"}) {
        if (!environment(variable).empty()) {
            return std::string{environment(variable)};
        }
    }
    return ask_git({"symbolic-ref", "--short", "HEAD"});
}

std::string cpu_model() {
    std::ifstream info("/proc/cpuinfo");
    utsname system{};
    ::uname(&system);
    for (std::string line; std::getline(info, line);) {
        const std::string_view value = trimmed(std::string_view{line}.substr(line.find(':') + 1));
        if (line.starts_with("model name")) {
            return std::string{value};
        }
        // ARM processors have only a number.
        if (line.starts_with("CPU part")) {
            return fmt::format("{} {}", std::data(system.machine), value);
        }
    }
    return std::data(system.machine);
}

std::string machine_of(const Timings& timings) {
    if (!timings.cpu_model.empty()) {
        return timings.cpu_model;
    }
    const bool is_hosted = !environment("GITHUB_ACTIONS").empty() || !environment("GITLAB_CI").empty();
    return is_hosted || timings.host_name.empty() ? cpu_model() : timings.host_name;
}

std::string usual_commit_url() {
    if (!environment("GITHUB_SERVER_URL").empty() && !environment("GITHUB_REPOSITORY").empty()) {
        return fmt::format("{}/{}/commit/{{commit}}", environment("GITHUB_SERVER_URL"),
                           environment("GITHUB_REPOSITORY"));
    }
    if (!environment("CI_PROJECT_URL").empty()) {
        return fmt::format("{}/-/commit/{{commit}}", environment("CI_PROJECT_URL"));
    }
    return commit_url_of_remote(ask_git({"remote", "get-url", "origin"}));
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
        !ask_git({"-C", folder, "check-attr", "merge", "--", name}).ends_with(": merge: unspecified")) {
        return {};
    }
    const std::filesystem::path attributes = file.parent_path() / ".gitattributes";
    const bool is_new = !std::filesystem::exists(attributes);
    std::ofstream out(attributes, std::ios::app);
    out << fmt::format("{}/{} merge=union\n", is_new ? "" : "\n", name) << std::flush;
    return out ? attributes : "";
}

} // namespace tapline
