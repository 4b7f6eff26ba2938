#include "expect/bounds.hpp"
#include "expect/kinds.hpp"
#include "program/program_flaw.hpp"

#include <fmt/format.h>

namespace tapline::harness {
namespace {

class RecoveryExpectation final : public Expectation {
public:
    explicit RecoveryExpectation(const ExpectationReader& reader)
        : time_(read_time_bounds(reader.value(), reader.key.name, reader.key.shape, reader.diagnostics())) {}

    void check_names(const Preparation& work) const override {
        const ScenarioSpec& scenario = work.prepared.scenario;
        if (!scenario.program || scenario.device.simulator.faults.empty()) {
            work.diagnostics.error(place,
                                   "'recovery' times how a program gets over a fault; add `program` and "
                                   "the device's `faults`, or leave this out");
        }
    }

    Judgement judge(const Rendered& render) const override { return judgement_of(shortfall(render)); }

private:
    std::optional<Shortfall> shortfall(const Rendered& render) const {
        const programs::CardReport& card = render.prepared.program->run.card;
        const SampleRate rate = card.format.rate;
        if (card.disturbances.empty()) {
            return Shortfall{.words = "no fault met a running stream, so there was no recovery to time",
                             .is_unchecked = true};
        }
        for (const programs::Disturbance& fault : card.disturbances) {
            const std::string what =
                fmt::format("its {} from the fault at {}", fault.is_capture ? "capture" : "playback",
                            spell_seconds(fault.at.frame(), rate));
            std::optional<Shortfall> found = Shortfall{"the program never recovers " + what};
            if (fault.recovered_at) {
                found = out_of_bounds("the time that the program takes to recover " + what,
                                      static_cast<double>((*fault.recovered_at - fault.over_at).count()),
                                      in_frames(time_, render.prepared, rate), [&](double frames) {
                                          return fmt::format("{:.2f} ms", 1000 * frames / rate.as_double());
                                      });
            }
            if (found) {
                found->frame = fault.at.frame();
                return found;
            }
        }
        return std::nullopt;
    }

    Bounds<Duration> time_;
};

} // namespace

ExpectationKind recovery_expectation() {
    return {.key = bounds_key({.name = "recovery",
                               .kind = FieldKind::time,
                               .help = "How long a [program](programs.md) takes to recover from each fault "
                                       "that stops one of its streams. The time runs from the end of the "
                                       "fault until audio flows in that stream's direction again"}),
            .example = "{recovery: {max: 100ms}}",
            .form = EntryForm::own,
            .read = construct<RecoveryExpectation>};
}

} // namespace tapline::harness
