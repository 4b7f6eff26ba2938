#pragma once

#include "history/history.hpp"

#include <set>

/// Where a run comes from, as far as git, the CI service and the machine tell.
namespace tapline::harness {

/// Looks `id` up in git, as a hash or a name. A commit that git does not know keeps `id` and gets the present
/// time. If git refuses the repository, its reason goes into `warnings`. Throws `std::runtime_error` if `id`
/// starts with `HEAD` and git cannot resolve it.
Commit describe_commit(const std::string& id, std::vector<std::string>& warnings);
/// Returns the hashes of a commit and its ancestors, or none if git does not know the commit.
std::set<std::string> ancestors_of(const std::string& hash);

/// Converts a date, with or without a time and a zone, to the form of `Commit::date`. Returns an empty text
/// if it is no date.
std::string in_utc(const std::string& date);

/// Returns the branch that CI or git names, or an empty text. A fork's branch is prefixed with the fork's
/// name.
std::string current_branch();
/// Returns the name under which runs are compared. CI services give each job's machine a new name, so there
/// the processor's model stands for it.
std::string machine_of(const Timings& timings);

/// Returns the address of a commit's web page, with `{commit}` for its id, as CI or git's `origin` suggests
/// it. It may be empty.
std::string usual_commit_url();
/// Whether the address is HTTP or HTTPS, contains `{commit}`, and has no character that could break out of a
/// link.
bool is_commit_url(std::string_view url);
/// Derives such an address from an HTTPS or SSH remote, without its credentials. Returns an empty text for
/// any other.
std::string commit_url_of_remote(std::string_view remote);

/// Adds a rule to `.gitattributes` that makes git merge the file by keeping both sides' lines. Returns the
/// path of `.gitattributes`, or an empty one if no rule was added.
std::filesystem::path ask_for_union_merges(const std::filesystem::path& file);

} // namespace tapline::harness
