#include "support/support.hpp"

namespace tapline::test {
namespace {

TempoMap waltz_after_a_bar() {
    TempoMap tempo;
    tempo.set_tempo(4, 90);
    tempo.set_signature(4, {3, 4});
    return tempo;
}

TEST(MusicalContext, FollowsTheTempoMapAndTheSignature) {
    const TempoMap tempo = waltz_after_a_bar();
    // Four beats of 24000 frames, then beats of 32000.
    const MusicalContext before = tempo.at(SampleTime{95999}, studio_rate);
    EXPECT_EQ(before.tempo, 120);
    EXPECT_EQ(before.to_next_beat, 1);
    EXPECT_EQ(before.downbeat, 0);
    const MusicalContext after = tempo.at(SampleTime{96000 + (32000 * 4) + 8000}, studio_rate);
    EXPECT_EQ(after.tempo, 90);
    EXPECT_EQ(after.signature, (TimeSignature{3, 4}));
    EXPECT_DOUBLE_EQ(after.beat, 8.25);
    EXPECT_EQ(after.to_next_beat, 24000);
    EXPECT_EQ(after.downbeat, 7);
    EXPECT_EQ(tempo.at(SampleTime{96000}, studio_rate).to_next_beat, 0);
    EXPECT_EQ(tempo.next_change(SampleTime{0}, studio_rate), SampleTime{96000});
}

TEST(MusicalContext, BeatsFallOnTheNearestFrameAndNeverDrift) {
    TempoMap tempo;
    tempo.set_tempo(0, 128);
    // A beat is 20671.875 frames, so every fourth ends on a half, which rounds up.
    for (std::int64_t beat = 0; beat < 1'000'000; beat += 997) {
        const SampleTime frame{((beat * 165375) + 4) / 8};
        ASSERT_EQ(tempo.frame_at(static_cast<double>(beat), cd_rate), frame);
        ASSERT_EQ(tempo.at(frame, cd_rate).to_next_beat, 0);
        ASSERT_EQ(tempo.at(frame - 1, cd_rate).to_next_beat, 1);
    }
    EXPECT_EQ(TempoMap{}.frames(Duration::beats(1, 100), cd_rate), 221);
    EXPECT_EQ(waltz_after_a_bar().frames(Duration::beats(2), studio_rate, Duration::beats(3)), 56000);
}

TEST(MusicalContext, RefusesWhatIsNoTempoOrSignature) {
    EXPECT_EQ(error_from([] { TempoMap{}.set_tempo(0, 0); }).field(), "tempo");
    EXPECT_EQ(error_from([] { TempoMap{}.set_signature(0, {4, 3}); }).field(), "signature");
    EXPECT_EQ(error_from([] { waltz_after_a_bar().set_tempo(3, 100); }).field(), "at");
}

TEST(Transport, AgreesWithOneThatIsSteppedFrameByFrame) {
    for (unsigned seed = 0; seed < 200; ++seed) {
        const Signal dice = random_signal(400, seed);
        auto below = [next = dice.begin()](int bound) mutable {
            return static_cast<int>((*next++ + 1) / 2 * static_cast<float>(bound));
        };
        Timeline timeline;
        std::vector<Transport> expected;
        Transport now;
        std::optional<TimeRange> cycle;
        for (SampleTime time{0}; time < SampleTime{100}; time += 1) {
            const int action = below(40);
            now.changed = action < 5 || time == SampleTime{0};
            const SampleTime place{below(30)};
            if (action == 0) {
                timeline.seek(time, now.position = place);
            } else if (action == 1) {
                timeline.set_moving(time, now.moving = !now.moving);
            } else if (action == 2) {
                timeline.set_recording(time, now.recording = !now.recording);
            } else if (action < 5) {
                timeline.set_cycle(time, cycle = action == 3
                                                     ? std::optional{TimeRange{place, place + 1 + below(20)}}
                                                     : std::nullopt);
            }
            if (now.moving && cycle && now.position == cycle->end) {
                now.position = cycle->start;
                now.changed = true;
            }
            now.cycling = cycle.has_value();
            expected.push_back(now);
            now.position += now.moving ? 1 : 0;
        }
        for (SampleTime time{0}; const Transport& step : expected) {
            const Transport found = timeline.transport(time, studio_rate);
            ASSERT_EQ(std::tie(found.position, found.changed, found.moving, found.recording, found.cycling),
                      std::tie(step.position, step.changed, step.moving, step.recording, step.cycling))
                << "seed " << seed << ", frame " << time.frame();
            ASSERT_GT(found.until, time);
            ASSERT_GE(found.continuous_until, found.until);
            time += 1;
        }
    }
}

TEST(Transport, CountsAtTheRateThatAsksAndGivesTheCycleInBeats) {
    Timeline timeline;
    timeline.set_cycle(SampleTime{0}, TimeRange{SampleTime{24000}, SampleTime{96000}});
    timeline.set_recording(SampleTime{100000}, true);
    const Transport state = timeline.transport(SampleTime{88200 + 10}, cd_rate);
    EXPECT_EQ(state.position, SampleTime{22050 + 10});
    EXPECT_EQ(state.cycle_start, 1);
    EXPECT_EQ(state.cycle_end, 4);
    EXPECT_EQ(state.until, SampleTime{91875});
    EXPECT_EQ(state.continuous_until, SampleTime{88200 + 66150});
}

TEST(Transport, KnowsWhenAPieceIsOver) {
    Timeline timeline;
    const auto end_of_100 = [&] { return timeline.time_when_past(SampleTime{100}, studio_rate); };
    EXPECT_EQ(end_of_100(), SampleTime{100});
    timeline.seek(SampleTime{500}, SampleTime{60});
    EXPECT_EQ(end_of_100(), SampleTime{540});
    timeline.set_cycle(SampleTime{500}, TimeRange{SampleTime{50}, SampleTime{80}});
    EXPECT_EQ(end_of_100(), SampleTime::never());
    timeline.set_cycle(SampleTime{550}, std::nullopt);
    EXPECT_EQ(end_of_100(), SampleTime{570});
    timeline.set_moving(SampleTime{560}, false);
    EXPECT_EQ(end_of_100(), SampleTime{560});
}

} // namespace
} // namespace tapline::test
