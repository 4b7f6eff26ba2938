#include "support/support.hpp"

#include <cmath>

namespace tapline::test {
namespace {

class Synth : public testing::Test {
protected:
    Signal play(const std::vector<std::pair<int, std::string>>& messages, Settings settings = {}) {
        settings.set("attack", 100);
        settings.set("release", 200);
        settings.set("amplitude", 1);
        Node& synth = add(engine, "synth", "synth", settings);
        chain(engine, {synth});
        for (const auto& [frame, bytes] : messages) {
            schedule_midi(synth.unit(), frame, bytes);
        }
        return render(engine, 2000, 1024)[0];
    }

    /// One note at frame `n`, struck at `on` and released at `off`.
    static double note(double n, double key, double velocity, double on, double off) {
        const double envelope =
            std::clamp((std::min(n, off) - on) / 100, 0.0, 1.0) * std::clamp(1 - ((n - off) / 200), 0.0, 1.0);
        return velocity / 127 * envelope * tone(440 * std::pow(2, (key - 69) / 12), (n - on) / 48000);
    }

    static void expect_like(const Signal& out, const std::function<double(double)>& reference) {
        EXPECT_LT(max_error(out, tabulate(2000, reference)), 3e-7);
    }

    Engine engine;
};

TEST_F(Synth, PlaysOverlappingNotesFromTheirExactFrames) {
    expect_like(play({{100, "90 45 7F"}, {333, "95 3C 40"}, {380, "95 3C 00"}, {900, "80 45 00"}}),
                [](double n) { return note(n, 69, 127, 100, 900) + note(n, 60, 64, 333, 380); });
    EXPECT_EQ(engine.output().end(), SampleTime{901 + 200});
}

TEST_F(Synth, ThePedalHoldsNotesAndAllNotesOffReleasesThem) {
    expect_like(
        play({{0, "B0 40 7F 90 45 7F 91 48 7F"}, {10, "80 45 00"}, {500, "B0 40 00"}, {700, "B1 7B 00"}}),
        [](double n) { return note(n, 69, 127, 0, 500) + note(n, 72, 127, 0, 700); });
}

TEST_F(Synth, BendAndTuningMoveThePitch) {
    expect_like(play({{0, "E0 00 60 90 45 7F"}, {1000, "B0 78 00"}}, {{"tune", -1200}}),
                [](double n) { return n < 1000 ? note(n, 69 + 1 - 12, 127, 0, 9999) : 0; });
}

TEST_F(Synth, OneNoteTooManyCutsOffTheOldest) {
    expect_like(play({{0, "90 45 7F"}, {10, "90 48 7F"}, {500, "90 4C 7F"}}, {{"voices", 2}}), [](double n) {
        return (n < 500 ? note(n, 69, 127, 0, 9999) : 0) + note(n, 72, 127, 10, 9999) +
               note(n, 76, 127, 500, 9999);
    });
}

TEST_F(Synth, TheMonoProfileReleasesTheLastNote) {
    expect_like(play({{0, to_hex(ProfileSwitch{.id = {0x7D, 0, 0, 1, 0}}.to_message())},
                      {0, "90 45 7F"},
                      {500, "90 48 7F"}}),
                [](double n) { return note(n, 69, 127, 0, 500) + note(n, 72, 127, 500, 9999); });
}

} // namespace
} // namespace tapline::test
