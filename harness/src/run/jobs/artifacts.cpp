#include "run/jobs/artifacts.hpp"

#include "golden/likeness.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace tapline::harness {
namespace {

/// Whether Windows reserves the name for a device, which it does whatever follows a dot.
bool is_device_name(std::string_view name) {
    std::string stem = lowercase(trimmed(name.substr(0, name.find('.'))));
    if (stem.size() == 4 && stem.back() >= '0' && stem.back() <= '9') {
        stem.back() = '#';
    }
    return std::ranges::count(std::array{"con", "prn", "aux", "nul", "com#", "lpt#"}, stem) > 0;
}

/// Spells as `%XX` what some file system, or GitHub's upload of artifacts, does not take in a name. No two
/// names come out the same.
std::string portable_name(std::string_view name) {
    std::string safe;
    for (std::size_t at = 0; at < name.size();) {
        const auto [code, length] = first_character(name.substr(at));
        const std::string_view next = name.substr(at + 1, 2);
        const bool looks_spelt = code == '%' && next.size() == 2 &&
                                 next.find_first_not_of("0123456789ABCDEFabcdef") == std::string_view::npos;
        const bool is_unfit = length == 0 || code < ' ' || looks_spelt ||
                              std::u32string_view{UR"("*:<>?\|)"}.find(code) != std::u32string_view::npos ||
                              (at == 0 && (code == '.' || is_device_name(name))) ||
                              (at + 1 == name.size() && (code == '.' || code == ' '));
        safe += is_unfit ? fmt::format("%{:02X}", static_cast<unsigned char>(name[at]))
                         : std::string{name.substr(at, length)};
        at += is_unfit ? 1 : length;
    }
    return safe;
}

std::filesystem::path folder_for(const std::filesystem::path& root, const Case& scenario, bool by_path) {
    std::filesystem::path name = scenario.name;
    if (by_path) {
        name = std::filesystem::absolute(scenario.file)
                   .lexically_normal()
                   .lexically_relative(std::filesystem::current_path())
                   .replace_extension();
        name = scenario.values.empty() ? name : name / name_of(scenario.values);
    }
    std::filesystem::path folder = root;
    for (const std::filesystem::path& part : name) {
        folder /= portable_name(part.native());
    }
    return folder;
}

void clear_folder(const std::filesystem::path& folder) noexcept {
    std::error_code absent;
    for (std::filesystem::directory_iterator entry(folder, absent); entry != end(entry);
         entry.increment(absent)) {
        const std::string& name = entry->path().native();
        if (name.ends_with(".actual.wav") || name.ends_with(".difference.wav") ||
            name.ends_with(".golden.wav") || name.ends_with("/actual.manifest") ||
            name.ends_with("/actual.stdout") || name.ends_with("/actual.stderr")) {
            std::filesystem::remove(entry->path(), absent);
        }
    }
}

} // namespace

Artifacts::Artifacts(const std::filesystem::path& root, const Case& scenario)
    : root_(root),
      folder_(folder_for(root, scenario, scenario.has_namesake)),
      other_folder_(folder_for(root, scenario, !scenario.has_namesake)) {}

Artifacts Artifacts::left_in(const std::filesystem::path& root, Case scenario) {
    scenario.has_namesake = scenario.has_namesake ||
                            std::filesystem::exists(folder_for(root, scenario, true) / "actual.manifest");
    return {root, scenario};
}

std::filesystem::path Artifacts::actual(const std::string& tap) const {
    return folder_ / portable_name(tap + ".actual.wav");
}

std::filesystem::path Artifacts::difference(const std::string& tap) const {
    return folder_ / portable_name(tap + ".difference.wav");
}

std::filesystem::path Artifacts::golden(const std::string& tap) const {
    return folder_ / portable_name(tap + ".golden.wav");
}

void Artifacts::clear() const noexcept {
    clear_folder(folder_);
    clear_folder(other_folder_);
}

void Artifacts::make_folder() const {
    if (std::filesystem::create_directories(root_)) {
        write_file(root_ / ".gitignore", [](std::ostream& out) { out << "*\n"; });
    }
    std::filesystem::create_directories(folder_);
}

void Artifacts::keep_audio(const std::string& tap, const std::filesystem::path& wav) const {
    make_folder();
    std::filesystem::copy_file(wav, actual(tap), std::filesystem::copy_options::overwrite_existing);
}

void Artifacts::keep_difference(const std::string& tap, const std::filesystem::path& golden) const {
    const Clip was(golden);
    const Clip is(actual(tap));
    if (was.format() == is.format()) {
        write_difference(was, is, difference(tap));
    }
}

void Artifacts::keep_printed(std::string_view output, std::string_view errors) const {
    for (const auto& stream : {std::pair{"actual.stdout", output}, {"actual.stderr", errors}}) {
        if (!stream.second.empty()) {
            make_folder();
            write_file(folder_ / stream.first, [&](std::ostream& out) { out << stream.second; });
        }
    }
}

void Artifacts::keep_manifest(const Manifest& actual) const {
    make_folder();
    write_file(manifest(), [&](std::ostream& out) { write_manifest(actual, out); });
}

} // namespace tapline::harness
