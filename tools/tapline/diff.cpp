#include "analysis/clip.hpp"
#include "commands.hpp"
#include "diagnosis/diagnosis.hpp"
#include "report/files.hpp"
#include "text/text.hpp"

#include <algorithm>
#include <array>

namespace tapline::harness {

int diff_command(const Options& options) {
    clear_reports(options);
    const std::filesystem::path& golden = options.selection.paths.front();
    const std::filesystem::path& actual = options.selection.paths.back();
    const std::array clips{Clip(golden), Clip(actual)};
    for (const Clip& clip : clips) {
        if (!clip.warning().empty()) {
            print_error_line("tapline: warning: " + clip.warning());
        }
    }
    const std::vector<Cause> causes = diagnose(clips.front(), clips.back());
    const std::string words =
        causes.empty() ? "the audio is the same" : actual.string() + ": " + in_words(causes);
    print_line(words);
    if (!options.json.empty()) {
        write_file(options.json, [&](std::ostream& out) { write_json_report(causes, out); });
    }
    if (!options.html.empty()) {
        Evidence::Audio audio{.reference_name = "golden", .reference = golden, .actual = actual};
        Result result{.scenario = {.name = actual.filename(), .file = actual},
                      .notes = {"held against " + golden.string()}};
        if (!causes.empty()) {
            const auto& figures = causes.front().figures;
            const auto frame =
                std::ranges::find(figures, "frame", [](const auto& figure) { return figure.first; });
            audio.frame = frame == figures.end() ? 0 : static_cast<std::int64_t>(frame->second);
            result.status = Status::failed;
            result.failures.push_back({.kind = "audio", .message = words, .diagnosis = causes});
        }
        result.evidence = std::make_shared<Evidence>(Evidence{.audio = {audio}});
        write_html_report({&result, 1}, options.html);
    }
    return causes.empty() ? 0 : 1;
}

} // namespace tapline::harness
