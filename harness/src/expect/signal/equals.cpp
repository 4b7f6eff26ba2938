#include "diagnosis/diagnosis.hpp"
#include "expect/kinds.hpp"
#include "expect/tap_expectation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace tapline::harness {
namespace {

/// The first frame, from the clips' start, that differs by more than the level. It compares values and not
/// bits, so that 0 equals -0.
std::optional<FrameCount> first_beyond(const Clip& reference, const Clip& actual, double level) {
    std::optional<FrameCount> first;
    actual.for_each_piece([&](ConstAudioView audio, FrameCount start) {
        const AudioBuffer wanted = reference.read(start, audio.frames());
        for (std::size_t channel = 0; channel < audio.channels(); ++channel) {
            const auto [place, other] =
                std::ranges::mismatch(audio.channel(channel), wanted.channel(channel),
                                      [&](double a, double b) { return std::abs(a - b) <= level; });
            if (place != audio.channel(channel).end()) {
                first = std::min(start + (place - audio.channel(channel).begin()),
                                 first.value_or(actual.frames()));
            }
        }
    });
    return first;
}

class EqualsExpectation final : public TapExpectation {
public:
    explicit EqualsExpectation(const ExpectationReader& reader)
        : TapExpectation(reader), largest_difference_(reader.threshold.value_or(0)) {
        if (!reader.value().is(YamlNode::Kind::map)) {
            reference_ = read_placed_name(reader.entry, reader.key.name);
            return;
        }
        const SectionReader section = reader.entry.section(reader.key.name, "'equals'").value();
        reference_ = std::filesystem::path{section.get<std::string>("file").value_or("")};
        file_place_ = section.place_of("file");
        section.finish();
    }

    std::optional<AudioReference> reference_for(const std::string& name) const override {
        return name == tap() ? std::optional{reference_} : std::nullopt;
    }

    std::vector<std::string> files() const override {
        return other_tap() == nullptr ? std::vector{file()} : std::vector<std::string>{};
    }

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const override {
        const Clip actual = clip(render);
        const PlacedName* other = other_tap();
        const Clip reference = other != nullptr ? clip_of(render, other->text)
                                                : cut(render, Clip(render.prepared.scenario.resolve(file())));
        const bool is_alike = reference.format() == actual.format() && reference.frames() == actual.frames();
        const std::optional<FrameCount> first =
            is_alike ? first_beyond(reference, actual, largest_difference_) : std::nullopt;
        if (is_alike && !first) {
            return std::nullopt;
        }
        Shortfall found{.diagnosis = diagnose(reference, actual)};
        found.words =
            fmt::format("it should equal {}'{}', and against that it is {}", other != nullptr ? "tap " : "",
                        other != nullptr ? other->text : file(), in_words(found.diagnosis));
        if (first) {
            found.frame = (actual.start() + *first).count();
            found.words += fmt::format("; it first differs at frame {}", *found.frame);
        }
        return found;
    }

    const PlacedName* other_tap() const override { return std::get_if<PlacedName>(&reference_); }
    std::string file() const { return std::get<std::filesystem::path>(reference_).string(); }

    void check_taps(const Preparation& work) const override {
        if (other_tap() != nullptr) {
            return;
        }
        try {
            if (std::string warning = AudioFileReader(work.prepared.scenario.resolve(file())).warning();
                !warning.empty()) {
                work.diagnostics.warning(file_place_, std::move(warning));
            }
        } catch (const Error& error) {
            work.diagnostics.error(file_place_, error.what());
        }
    }

    AudioReference reference_;
    Place file_place_;
    double largest_difference_;
};

} // namespace

ExpectationKind equals_expectation() {
    const Key file = key_of({.name = "file",
                             .kind = FieldKind::path,
                             .help = "The audio file to compare with",
                             .required = true});
    return {.key = {.name = "equals",
                    .help = "The tap has the same format, length and values as another tap, or as the file "
                            "in `{file: PATH}`. With `within`, each value may differ by up to that much. A "
                            "difference is [diagnosed](failures.md#diagnosis)",
                    .shape = one_of({scalar(FieldKind::text), map_of({file})})},
            .example = "{tap: wet, equals: dry, within: -120dB}",
            .threshold = Threshold::within,
            .read = construct<EqualsExpectation>};
}

} // namespace tapline::harness
