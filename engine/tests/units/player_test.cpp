#include "support/support.hpp"

namespace tapline::test {
namespace {

class Player : public testing::Test {
protected:
    /// The file holds 1 to 9, so a segment from `first` to `last` plays those numbers.
    Settings segment(int first, int last, Settings more = {}) const {
        more.set("path", (folder / "a.wav").string());
        more.set("offset", first - 1);
        more.set("frames", last - first + 1);
        return more;
    }

    Node& load(std::vector<Settings> segments) {
        write_wav(folder / "a.wav", {{1, 2, 3, 4, 5, 6, 7, 8, 9}});
        Node& player = add(engine, "player", "player", {{"segments", std::move(segments)}});
        chain(engine, {player});
        heard.emplace(player.unit());
        return player;
    }

    Signal play_to_the_end() {
        return render(engine, engine.output().end().value_or(SampleTime{}).frame())[0];
    }

    TempFolder folder;
    Engine engine;
    std::optional<Heard> heard;
};

TEST_F(Player, JoinsSegmentsWithoutAGapAndWaitsForLateOnes) {
    load({segment(1, 2), segment(7, 8, {{"at", 1}}), segment(5, 5, {{"at", 6}})});
    EXPECT_THAT(play_to_the_end(), ElementsAre(1, 2, 7, 8, 0, 0, 5));
    EXPECT_THAT(heard->lines,
                ElementsAre("2 completed segment=0 interrupted=0", "4 completed segment=1 interrupted=0",
                            "7 completed segment=2 interrupted=0"));
}

TEST_F(Player, AnInterruptionCutsOffAllBeforeIt) {
    load({segment(1, 3, {{"loop", true}}), segment(5, 5), segment(8, 9, {{"at", 4}, {"mode", "interrupt"}})});
    EXPECT_THAT(play_to_the_end(), ElementsAre(1, 2, 3, 1, 8, 9));
    EXPECT_THAT(heard->lines,
                ElementsAre("4 completed segment=0 interrupted=1", "4 completed segment=1 interrupted=1",
                            "6 completed segment=2 interrupted=0"));
}

TEST_F(Player, AnInterruptionAtTheLoopWaitsForTheSeam) {
    load({segment(1, 3, {{"loop", true}}),
          segment(5, 6, {{"at", 4}, {"mode", "interrupt_at_loop"}, {"loop", true}}),
          segment(9, 9, {{"at", 10}, {"mode", "interrupt_at_loop"}})});
    EXPECT_THAT(play_to_the_end(), ElementsAre(1, 2, 3, 1, 2, 3, 5, 6, 5, 6, 9));
    EXPECT_THAT(heard->lines, Each(HasSubstr("interrupted=0")));
}

TEST_F(Player, ALoopNeverEndsAndACueStartsASegmentWhileRendering) {
    Node& player =
        load({segment(1, 2, {{"loop", true}}), segment(9, 9, {{"on_cue", true}, {"mode", "interrupt"}})});
    EXPECT_EQ(player.end(), std::nullopt);
    engine.enable_manual_rendering(mono, 8);
    engine.start();
    EXPECT_THAT(pull(engine, 3)[0], ElementsAre(1, 2, 1));
    player.schedule(SampleTime::immediately() + 1, action::Cue{1});
    EXPECT_THAT(pull(engine, 3)[0], ElementsAre(2, 9, 0));
    EXPECT_EQ(player.unit().try_schedule({}, action::Cue{2}), ErrorCode::unsupported);
}

} // namespace
} // namespace tapline::test
