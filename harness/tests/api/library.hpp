#pragma once

#include "workspace.hpp"

#include <tapline/harness/harness.hpp>

#include <sstream>

namespace tapline::test::library {

using namespace harness;
// The other tests have this name for one channel.
using harness::Signal;

using Library = Workspace;

/// A unit of the test program's own, which multiplies by `by`.
class Scaler : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "scaler",
                .fields = {{.name = "by", .fallback = "0.5"}, {.name = "edge", .fallback = "0"}}};
    }

    explicit Scaler(const Settings& settings)
        : Unit(describe(), settings),
          by_(static_cast<float>(settings.number("by"))),
          edge_(static_cast<float>(settings.number("edge"))) {}

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (std::size_t channel = 0; channel < context.output().channels(); ++channel) {
            const std::span<float> out = context.output().channel(channel);
            std::ranges::transform(context.input().channel(channel), out.begin(),
                                   [&](float sample) { return sample * by_; });
            // A fault on request: the output then depends on the size of the blocks.
            if (!out.empty()) {
                out.front() += edge_;
            }
        }
        return RenderStatus::success;
    }

    float by_;
    float edge_;
};

/// A unit of the test program's own that goes wrong in the way that `by` names.
class Unruly : public Unit {
public:
    static UnitDescription describe() {
        return {.type = "unruly", .fields = {{.name = "by", .kind = FieldKind::text, .required = true}}};
    }

    explicit Unruly(const Settings& settings) : Unit(describe(), settings), by_(settings.text("by")) {
        if (by_ == "logic_error") {
            throw std::logic_error("not today");
        }
        if (by_ == "int") {
            throw 42; // NOLINT(*-exception-baseclass,*-throw-by-value-catch-by-reference): that is the fault.
        }
    }

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        for (std::size_t channel = 0; channel < context.output().channels(); ++channel) {
            // The count of calls is never reset, so a second run differs from the first.
            std::ranges::fill(context.output().channel(channel),
                              by_ == "denormal" ? 1e-44F : static_cast<float>(++calls_) / 1e4F);
        }
        return by_ == "fail" ? fail("it broke") : RenderStatus::success;
    }

    std::string by_;
    int calls_ = 0;
};

template <typename Value>
std::string printed(const Value& value) {
    std::ostringstream out;
    out << value;
    return out.str();
}

/// The message of what the call throws.
inline std::string thrown_by(const std::function<void()>& call) {
    try {
        call();
    } catch (const std::runtime_error& error) {
        return error.what();
    }
    return "nothing was thrown";
}

inline Signal scaled(Signal signal, float by) {
    for (std::vector<float>& samples : signal.channels) {
        std::ranges::for_each(samples, [by](float& sample) { sample *= by; });
    }
    return signal;
}

} // namespace tapline::test::library
