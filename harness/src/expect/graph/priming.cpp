#include "expect/judgement.hpp"
#include "expect/kinds.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

namespace tapline::harness {
namespace {

struct PrimingFigure {
    const char* key;
    const char* help;
    FrameCount PrimingTrace::* member;
};

constexpr std::array priming_figures{
    PrimingFigure{"leading_frames", "The input frames that the node needs before the first",
                  &PrimingTrace::leading},
    PrimingFigure{"trailing_frames", "The input frames that it needs after the last",
                  &PrimingTrace::trailing},
    PrimingFigure{"extra_frames_requested", "The extra input frames that it asks for",
                  &PrimingTrace::extra_requested}};

class PrimingExpectation final : public Expectation {
public:
    /// Returns null if no figure is given.
    static std::unique_ptr<Expectation> read(ExpectationReader& reader) {
        auto priming = std::make_unique<PrimingExpectation>();
        priming->node_ = reader.subject;
        const SectionReader section = reader.entry.section(reader.key.name, "'priming'").value();
        for (const PrimingFigure& figure : priming_figures) {
            if (const std::optional<std::int64_t> frames = section.get<std::int64_t>(figure.key)) {
                priming->wanted_[figure.key] = {figure.member, *frames};
            }
        }
        section.finish();
        return priming->wanted_.empty() ? nullptr : std::move(priming);
    }

    void check_names(const Preparation& work) const override { work.graph.node(node_.text, node_.place); }

    Judgement judge(const Rendered& render) const override {
        return judgement_of(shortfall(render.trace.nodes.at(node_.text).priming), {}, node_.text);
    }

private:
    struct Wanted {
        FrameCount PrimingTrace::* member;
        std::int64_t frames;
    };

    std::optional<Shortfall> shortfall(const std::optional<PrimingTrace>& priming) const {
        if (!priming) {
            return Shortfall{"it has no priming"};
        }
        for (const auto& [key, wanted] : wanted_) {
            if (const FrameCount found = (*priming).*wanted.member; found != wanted.frames) {
                return Shortfall{
                    fmt::format("its {} is {}, and should be {}", key, found.count(), wanted.frames)};
            }
        }
        return std::nullopt;
    }

    PlacedName node_;
    std::map<std::string, Wanted> wanted_;
};

} // namespace

ExpectationKind priming_expectation() {
    std::vector<Key> figures;
    figures.reserve(priming_figures.size());
    for (const PrimingFigure& figure : priming_figures) {
        figures.push_back(key_of({.name = figure.key, .kind = FieldKind::integer, .help = figure.help}));
    }
    return {
        .key = {.name = "priming",
                .help =
                    "The node has the given `leading_frames`, `trailing_frames` and `extra_frames_requested`",
                .shape = map_of(std::move(figures))},
        .example = "{node: resample, priming: {leading_frames: 96}}",
        .form = EntryForm::node,
        .read = PrimingExpectation::read};
}

} // namespace tapline::harness
