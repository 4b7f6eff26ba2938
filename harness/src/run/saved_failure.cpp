#include "run/saved_failure.hpp"

#include "text/text.hpp"

#include <fmt/format.h>

#include <fstream>

namespace tapline::harness {
namespace {

constexpr std::string_view saved_heading = "# Saved by `tapline conform`";

std::filesystem::path failure_file(const std::filesystem::path& folder, const std::string& check) {
    for (int number = 1;; ++number) {
        std::filesystem::path file =
            folder / fmt::format("{}{}.yaml", check, number == 1 ? "" : fmt::format("-{}", number));
        if (std::string line; !std::getline(std::ifstream(file), line) || line.starts_with(saved_heading)) {
            return file;
        }
    }
}

} // namespace

void save_failure(Finding& finding, const std::filesystem::path& folder, const std::string& scenario) {
    finding.scenario = failure_file(folder, finding.check);
    write_file(finding.scenario, [&](std::ostream& out) {
        out << saved_heading << ": " << printable(finding.verdict.message) << "\n" << scenario;
    });
}

} // namespace tapline::harness
