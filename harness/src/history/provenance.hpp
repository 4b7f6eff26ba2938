#pragma once

#include "history/history.hpp"

#include <set>

/// Where a run comes from, as far as git, the CI service and the machine tell.
namespace tapline::harness {

/// As git has it, if it knows `id` as a hash or a name. Else the date is now. If git refuses the repository,
/// its reason goes into `warnings`, or for `HEAD` into a `std::runtime_error`.
Commit describe_commit(const std::string& id, std::vector<std::string>& warnings);
/// The hashes of a commit and of those before it. It is empty if git does not know the commit.
std::set<std::string> ancestors_of(const std::string& hash);

/// A date, with or without a time and a zone, as a commit holds it. Empty if it is none.
std::string in_utc(const std::string& date);

/// Empty if nothing tells. A fork's branch has the fork's name before its own.
std::string current_branch();
std::string cpu_model();
/// CI services name each job's machine anew, so there the kind of processor stands for it.
std::string machine_of(const Timings& timings);

/// A commit's web page, with `{commit}` for its id; or empty.
std::string usual_commit_url();
/// It is on the web, has that slot, and cannot break out of a link.
bool is_commit_url(std::string_view url);
std::string commit_url_of_remote(std::string_view remote);

/// Has git merge the file by keeping both sides' lines. Returns the file that it added to for that, if any.
std::filesystem::path ask_for_union_merges(const std::filesystem::path& file);

} // namespace tapline::harness
