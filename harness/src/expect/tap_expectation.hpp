#pragma once

#include "expect/bounds.hpp"

namespace tapline::harness {

/// The base of the kinds that measure a tap. It checks the tap's name and window, and refuses to measure
/// audio that is not finite, so a kind has only to give `shortfall`.
class TapExpectation : public Expectation {
public:
    void check_names(const Preparation& work) const final;
    void check_plan(const Preparation& work) const final;
    Judgement judge(const Rendered& render) const final;
    bool measures(const std::string& name) const final;

protected:
    explicit TapExpectation(const ExpectationReader& reader)
        : TapExpectation(reader.subject, reader.window) {}
    TapExpectation(PlacedName tap, const TapWindow& window) : tap_(std::move(tap)), window_(window) {}

    const std::string& tap() const { return tap_.text; }
    /// The entry's window and channel of the tap, of another tap, or of any audio.
    Clip clip(const Rendered& render) const { return clip_of(render, tap()); }
    Clip clip_of(const Rendered& render, const std::string& name) const {
        return cut(render, Clip(render.file_of(name)));
    }
    Clip cut(const Rendered& render, const Clip& whole) const {
        return window_.cut(whole, render.prepared.scenario.tempo);
    }

    /// Reports a `from` or a `to`, for a kind that is about the whole tap.
    void refuse_window(const Preparation& work) const;

private:
    /// What is wrong with the render, or none if the expectation is met.
    virtual std::optional<Shortfall> shortfall(const Rendered& render) const = 0;
    /// The second tap of a kind that compares two, or null.
    virtual const PlacedName* other_tap() const { return nullptr; }
    /// The kind's own part of `check_plan`. For a MIDI tap, which is an error already, `find_tap` gives null.
    virtual void check_taps(const Preparation& /*work*/) const {}

    /// The tap, and then the other one if there is one.
    std::vector<const PlacedName*> taps() const;

    PlacedName tap_;
    TapWindow window_;
};

/// Examines each channel in turn, and adds the channel to the words of the first shortfall.
std::optional<Shortfall>
first_shortfall_by_channel(const Clip& clip,
                           const std::function<std::optional<Shortfall>(const Clip&)>& examine);

} // namespace tapline::harness
