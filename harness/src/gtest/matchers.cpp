#include "analysis/clip.hpp"
#include "diagnosis/diagnosis.hpp"
#include "golden/difference_meter.hpp"
#include "run/examination.hpp"
#include "run/jobs.hpp"
#include "text/text.hpp"

#include <tapline/core/wording.hpp>
#include <tapline/gtest/matchers.hpp>
#include <tapline/io/scratch_folder.hpp>

#include <fmt/core.h>

#include <set>

namespace tapline::gtest {
namespace {

namespace fs = std::filesystem;
using namespace harness;

/// `complaint` gives what is wrong, or nothing.
template <typename Subject>
class Complainer {
public:
    using is_gtest_matcher = void; // NOLINT(readability-identifier-naming)

    Complainer(std::string claim, std::function<std::string(const Subject&)> complaint)
        : claim_(std::move(claim)), complaint_(std::move(complaint)) {}

    // NOLINTBEGIN(readability-identifier-naming)
    bool MatchAndExplain(const Subject& subject, std::ostream* out) const {
        // GoogleTest asks a second time for the words, and an update would have changed the answer by then.
        const std::string words =
            out != nullptr && unexplained_->first == &subject ? unexplained_->second : ask(subject);
        *unexplained_ = {out == nullptr && !words.empty() ? &subject : nullptr, words};
        if (out != nullptr && !words.empty()) {
            *out << "\n" << words;
        }
        return words.empty();
    }
    void DescribeTo(std::ostream* out) const { *out << claim_; }
    void DescribeNegationTo(std::ostream* out) const { *out << "not: " << claim_; }
    // NOLINTEND(readability-identifier-naming)

private:
    std::string ask(const Subject& subject) const {
        try {
            return complaint_(subject);
        } catch (const std::exception& error) {
            // A wrong call must fail the test under `Not` too.
            ADD_FAILURE() << explain(error);
            return explain(error);
        }
    }

    using Answer = std::pair<const Subject*, std::string>;

    std::string claim_;
    std::function<std::string(const Subject&)> complaint_;
    std::shared_ptr<Answer> unexplained_ = std::make_shared<Answer>();
};

bool is_updating() {
    return environment("TAPLINE_UPDATE") == "1";
}

constexpr std::string_view updated = "the golden has been written; look at it, and run again";

Hosting hosting_for(const Registry& units, const fs::path& host_program) {
    return {.isolation = {.host_program = environment("TAPLINE_HOST").empty() ? host_program : ""},
            .own_units = std::make_shared<Registry>(units)};
}

AudioBuffer buffer_of(const Audio& audio) {
    require_valid({audio.rate, audio.channels.size()});
    AudioBuffer buffer(audio.channels.size(), audio.channels.front().size());
    for (std::size_t channel = 0; channel < buffer.channels(); ++channel) {
        if (audio.channels[channel].size() != buffer.frames().size()) {
            throw Error(ErrorCode::buffer_mismatch,
                        "the audio's channels differ in length; make them the same");
        }
        std::ranges::copy(audio.channels[channel], buffer.channel(channel).begin());
    }
    return buffer;
}

Audio audio_of(ConstAudioView view, SampleRate rate) {
    Audio audio{.rate = rate};
    for (std::size_t channel = 0; channel < view.channels(); ++channel) {
        audio.channels.emplace_back(view.channel(channel).begin(), view.channel(channel).end());
    }
    return audio;
}

void write_audio(const Audio& audio, const fs::path& file) {
    AudioFileWriter writer(file, {audio.rate, audio.channels.size()});
    writer.write(buffer_of(audio).view());
    writer.close();
}

std::string difference(const Audio& expected, const Audio& audio, const Value& within,
                       const std::string& name) {
    const double level = std::get<double>(
        checked_value({.name = "within", .kind = FieldKind::level, .range = {.minimum = 0}}, within));
    const AudioBuffer reference = buffer_of(expected);
    const AudioBuffer actual = buffer_of(audio);
    const Format format{audio.rate, actual.channels()};
    if (const Format wanted{expected.rate, reference.channels()};
        format != wanted || actual.frames() != reference.frames()) {
        return fmt::format("the audio is {} at {}, and the {} {} at {}", counted(actual.frames(), "frame"),
                           to_string(format), name, reference.frames().count(), to_string(wanted));
    }
    const auto is_finite = [](const std::vector<float>& samples) {
        return std::ranges::all_of(samples, [](float sample) { return std::isfinite(sample); });
    };
    if (actual.frames() == 0 || !std::ranges::all_of(audio.channels, is_finite)) {
        return actual.frames() == 0 ? "the audio has no frames" : "the audio holds a NaN or an infinity";
    }
    DifferenceMeter meter(format, {.max_error = level > 0 ? std::optional{level} : std::nullopt}, name);
    meter.add(reference.view(), actual.view());
    const std::optional<Failure> failure = meter.judge();
    if (!failure) {
        return {};
    }
    const ScratchFolder scratch;
    write_audio(expected, scratch.path() / "reference.wav");
    write_audio(audio, scratch.path() / "actual.wav");
    return in_words(diagnose(Clip(scratch.path() / "reference.wav"), Clip(scratch.path() / "actual.wav"))) +
           "; " + failure->message;
}

std::string run_and_tell(const Case& scenario, const Hosting& hosting) {
    const Result result = run_case(scenario, hosting, {});
    if (result.status == Status::passed || result.status == Status::expected_failure) {
        return {};
    }
    std::string words = scenario.values.empty() ? "" : name_of(scenario.values) + ":\n";
    for (const Failure& failure : result.all_failures()) {
        words += printable(failure.text()) + "\n";
    }
    words += result.evidence && !result.evidence->blame.words.empty()
                 ? printable(result.evidence->blame.words) + "\n"
                 : "";
    for (const std::string& note : result.notes) {
        words += "note: " + printable(note) + "\n";
    }
    if (result.status == Status::failed && is_updating()) {
        const Status status = update_case(scenario, hosting, {}).status;
        words += status == Status::created || status == Status::updated ? updated : "";
    }
    return words;
}

Verdict examine(const UnitUnderTest& unit, const std::string& check) {
    const Field known{.name = "check", .kind = FieldKind::choice, .choices = conformance_checks()};
    const Examination examination({unit.type, unit.settings}, hosting_for(unit.units, unit.host_program));
    const Verdict loading = examination.make("load", {}).verdict;
    return loading.grade == Grade::failed
               ? loading
               : examination.make(std::get<std::string>(checked_value(known, check)), {}).verdict;
}

} // namespace

Audio Audio::read(const fs::path& file) {
    const Clip clip(file);
    return audio_of(clip.read().view(), clip.rate());
}

Audio UnitUnderTest::render(const Audio& input, FrameCount block_size) const {
    const AudioBuffer source = buffer_of(input);
    const Format format{input.rate, source.channels()};
    Engine engine;
    Node& node = engine.attach(subject_node, Subject{type, settings}.make(hosting_for(units, host_program)));
    engine.set_input(format, [&](SampleTime time, AudioView wanted) {
        const auto start = std::clamp<FrameCount>(time.frame(), 0, source.frames());
        silence(wanted);
        copy(source.view().slice(start, std::min(wanted.frames(), source.frames() - start)), wanted);
        return wanted.frames();
    });
    if (!node.input_buses().empty()) {
        engine.connect(engine.input(), node);
    }
    engine.connect(node, engine.output());
    const SampleRate rate = node.unit().own_rate().value_or(input.rate);
    engine.enable_manual_rendering({rate, 1}, block_size);
    engine.enable_manual_rendering(node.output_format(), block_size);
    AudioBuffer output(node.output_format().channels,
                       rescale(source.frames(), input.rate, rate, Rounding::up));
    engine.set_offline_length(output.frames());
    engine.start();
    for (FrameCount done = 0; done < output.frames(); done += block_size) {
        if (engine.render(output.view().slice(done, std::min(block_size, output.frames() - done))) !=
            RenderStatus::success) {
            throw Error(engine.last_render_error().value());
        }
    }
    return audio_of(output.view(), rate);
}

testing::Matcher<const ScenarioFile&> matches_golden() {
    const auto complaint = [](const ScenarioFile& file) {
        if (fs::is_directory(file.path)) {
            return fmt::format("no scenario was found in '{}'", file.path.string());
        }
        const std::vector<Case> cases = find_cases({.paths = {file.path}});
        std::string words;
        bool has_run = false;
        for (const Case& scenario : cases) {
            if (file.matrix_case.empty() || file.matrix_case == name_of(scenario.values)) {
                words += run_and_tell(scenario, hosting_for(file.units, file.host_program));
                has_run = true;
            }
        }
        return has_run ? words : fmt::format("its matrix has no case '{}'", file.matrix_case);
    };
    return Complainer<ScenarioFile>("matches its golden", complaint);
}

testing::Matcher<const Audio&> matches_golden(const fs::path& wav, const Value& within) {
    const auto complaint = [wav, within](const Audio& audio) {
        std::string words = fs::exists(wav) ? difference(Audio::read(wav), audio, within, "golden")
                                            : "the golden is missing; record it with TAPLINE_UPDATE=1";
        if (!words.empty() && is_updating() && difference(audio, audio, 0.0, {}).empty()) {
            const fs::path staged = fs::absolute(wav) += ".new";
            fs::create_directories(staged.parent_path());
            write_audio(audio, staged);
            fs::rename(staged, wav);
            words += fmt::format("\n{}", updated);
        }
        return words;
    };
    return Complainer<Audio>("matches the golden " + wav.string(), complaint);
}

testing::Matcher<const Audio&> nulls_against(Audio reference, const Value& within) {
    return Complainer<Audio>("nulls against the reference",
                             [reference = std::move(reference), within](const Audio& audio) {
                                 return difference(reference, audio, within, "reference");
                             });
}

testing::Matcher<const UnitUnderTest&> has_latency(double frames) {
    return Complainer<UnitUnderTest>(
        fmt::format("has a latency of {} frames", frames), [frames](const UnitUnderTest& unit) {
            Verdict verdict = examine(unit, "latency");
            return verdict.grade == Grade::passed && verdict.figures["declared"] == frames ? ""
                                                                                           : verdict.message;
        });
}

testing::Matcher<const UnitUnderTest&> is_independent_of_block_size() {
    return conforms("block_size");
}

testing::Matcher<const UnitUnderTest&> conforms(const std::string& check) {
    return Complainer<UnitUnderTest>(fmt::format("passes the check '{}'", check),
                                     [check](const UnitUnderTest& unit) {
                                         const Verdict verdict = examine(unit, check);
                                         return verdict.grade == Grade::passed ? "" : verdict.message;
                                     });
}

std::vector<ScenarioFile> scenarios_in(const fs::path& folder, const Registry& units,
                                       const fs::path& host_program) {
    std::vector<ScenarioFile> files;
    std::set<std::string> names;
    try {
        for (const Case& scenario : find_cases({.paths = {folder}})) {
            std::string name = scenario.name;
            std::ranges::replace_if(
                name, [](char letter) { return !std::isalnum(letter, std::locale::classic()); }, '_');
            while (!names.insert(name).second) {
                name += '_';
            }
            files.push_back({scenario.file, units, host_program, name_of(scenario.values), name});
        }
    } catch (const std::exception& error) {
        fmt::print(stderr, "tapline: error: {}\n", explain(error));
    }
    return files.empty() ? std::vector<ScenarioFile>{{folder, units, host_program}} : files;
}

std::string scenario_name(const testing::TestParamInfo<ScenarioFile>& test) {
    return test.param.test_name;
}

void PrintTo(const Audio& audio, std::ostream* out) {
    *out << counted(audio.channels.empty() ? 0 : audio.channels.front().size(), "frame") << " at "
         << to_string(Format{audio.rate, audio.channels.size()});
}

void PrintTo(const UnitUnderTest& unit, std::ostream* out) {
    *out << unit.type;
}

void PrintTo(const ScenarioFile& scenario, std::ostream* out) {
    *out << scenario.path.string();
}

} // namespace tapline::gtest
