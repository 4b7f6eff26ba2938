// This calls nothing of GoogleTest, so that the compiled library suits whichever version of it a user has.

#include "api/difference.hpp"
#include "text/text.hpp"

#include <tapline/gtest/matchers.hpp>
#include <tapline/harness/harness.hpp>

#include <fmt/format.h>

#include <set>

namespace tapline::gtest {
namespace {

namespace fs = std::filesystem;
using namespace harness;

bool is_updating() {
    return environment("TAPLINE_UPDATE") == "1";
}

constexpr std::string_view updated = "the golden has been written; look at it, and run again";

Signal signal_of(const Audio& audio) {
    return {audio.channels, audio.rate};
}

Audio audio_of(Signal signal) {
    return {std::move(signal.channels), signal.rate};
}

Subject subject_of(const UnitUnderTest& unit) {
    return {.type = unit.type, .settings = unit.settings, .units = unit.units};
}

std::string difference(const Signal& expected, const Signal& actual, const Value& within,
                       const std::string& name) {
    const Value level =
        checked_value({.name = "within", .kind = FieldKind::level, .range = {.minimum = 0}}, within);
    const std::optional<Failure> failure =
        difference_between(expected, actual, {std::get<double>(level)}, name);
    return failure ? failure->message : "";
}

std::string run_and_tell(const Scenario& scenario, const Options& options) {
    const Result result = run(scenario, options);
    if (result) {
        return {};
    }
    const std::string& matrix_case = scenario.info().matrix_case;
    std::string words = matrix_case.empty() ? "" : matrix_case + ":\n";
    for (const Failure& failure : result.all_failures()) {
        words += printable(failure.text()) + "\n";
    }
    words += result.blame.words.empty() ? "" : printable(result.blame.words) + "\n";
    for (const std::string& note : result.notes) {
        words += "note: " + printable(note) + "\n";
    }
    if (result.status == Status::failed && is_updating()) {
        const Status status = update(scenario, options).status;
        words += status == Status::created || status == Status::updated ? updated : "";
    }
    return words;
}

Verdict verdict_on(const UnitUnderTest& unit, const std::string& check) {
    const Conformance conformance =
        conform(subject_of(unit),
                {.checks = {check}, .timeout = std::chrono::seconds{60}, .host_program = unit.host_program});
    return conformance.verdict(conformance.verdict("load").grade == Grade::failed ? "load" : check);
}

} // namespace

Audio Audio::read(const fs::path& file) {
    return audio_of(Signal::read(file));
}

Audio UnitUnderTest::render(const Audio& input, FrameCount block_size) const {
    return audio_of(process(subject_of(*this), signal_of(input), block_size, host_program));
}

namespace detail {

std::string explained(const std::exception& error) {
    return explain(error);
}

Claim<ScenarioFile> matches_golden() {
    const auto complaint = [](const ScenarioFile& file) {
        if (fs::is_directory(file.path)) {
            return fmt::format("no scenario was found in '{}'", file.path.string());
        }
        std::string words;
        bool has_run = false;
        for (Scenario& scenario : Scenario::find({.paths = {file.path}})) {
            if (file.matrix_case.empty() || file.matrix_case == scenario.info().matrix_case) {
                words += run_and_tell(scenario.use(file.units), {.host_program = file.host_program});
                has_run = true;
            }
        }
        return has_run ? words : fmt::format("its matrix has no case '{}'", file.matrix_case);
    };
    return {"matches its golden", complaint};
}

Claim<Audio> matches_golden(const fs::path& wav, const Value& within) {
    const auto complaint = [wav, within](const Audio& audio) {
        const Signal actual = signal_of(audio);
        std::string words = fs::exists(wav) ? difference(Signal::read(wav), actual, within, "golden")
                                            : "the golden is missing; record it with TAPLINE_UPDATE=1";
        // Audio that is empty or not finite does not even match itself, and is no golden.
        if (!words.empty() && is_updating() && compare(actual, actual)) {
            const fs::path staged = fs::absolute(wav) += ".new";
            fs::create_directories(staged.parent_path());
            actual.write(staged);
            fs::rename(staged, wav);
            words += fmt::format("\n{}", updated);
        }
        return words;
    };
    return {"matches the golden " + wav.string(), complaint};
}

Claim<Audio> nulls_against(Audio reference, const Value& within) {
    return {"nulls against the reference",
            [expected = Signal{std::move(reference.channels), reference.rate}, within](const Audio& audio) {
                return difference(expected, signal_of(audio), within, "reference");
            }};
}

Claim<UnitUnderTest> has_latency(double frames) {
    return {fmt::format("has a latency of {} frames", frames), [frames](const UnitUnderTest& unit) {
                Verdict verdict = verdict_on(unit, "latency");
                return verdict.grade == Grade::passed && verdict.figures["declared"] == frames
                           ? ""
                           : verdict.message;
            }};
}

Claim<UnitUnderTest> conforms(const std::string& check) {
    return {fmt::format("passes the check '{}'", check), [check](const UnitUnderTest& unit) {
                const Verdict verdict = verdict_on(unit, check);
                return verdict.grade == Grade::passed ? "" : verdict.message;
            }};
}

} // namespace detail

std::vector<ScenarioFile> scenarios_in(const fs::path& folder, const Registry& units,
                                       const fs::path& host_program) {
    std::vector<ScenarioFile> files;
    std::set<std::string> names;
    try {
        for (const Scenario& scenario : Scenario::find({.paths = {folder}})) {
            std::string name = scenario.info().name;
            std::ranges::replace_if(
                name, [](char letter) { return !std::isalnum(letter, std::locale::classic()); }, '_');
            while (!names.insert(name).second) {
                name += '_';
            }
            files.push_back({scenario.info().file, units, host_program, scenario.info().matrix_case, name});
        }
    } catch (const std::exception& error) {
        fmt::print(stderr, "tapline: error: {}\n", explain(error));
    }
    if (files.empty()) {
        files.push_back({folder, units, host_program});
    }
    return files;
}

void PrintTo(const Audio& audio, std::ostream* out) {
    *out << signal_of(audio);
}

void PrintTo(const UnitUnderTest& unit, std::ostream* out) {
    *out << unit.type;
}

void PrintTo(const ScenarioFile& scenario, std::ostream* out) {
    *out << scenario.path.string();
}

} // namespace tapline::gtest
