#include "graph/engine/engine_state.hpp"
#include "graph/offline/offline_run.hpp"
#include "support/random_graph.hpp"

#include <random>
#include <thread>

namespace tapline::test {
namespace {

EngineState& inside(Engine& engine) {
    return *state_of(engine.output()).engine;
}

OfflineRun offline_run(Engine& engine, FrameCount length, FrameCount block,
                       AheadOptions options = {.second_core = true}) {
    return {inside(engine).schedules.current(), inside(engine).time, blocks_of(length, block),
            std::move(options)};
}

/// Chooses among the cuts that are possible.
using CutChoice = std::function<std::vector<Cut>(std::vector<Cut>)>;

std::vector<Cut> every_cut(std::vector<Cut> possible) {
    return possible;
}

/// Renders with its units divided and its steps cut up, or block by block if there is no choice.
Everything render_cut(Engine& engine, FrameCount length, std::size_t tap_every, const CutChoice& choose,
                      bool second_core = true) {
    Everything everything(engine, tap_every);
    engine.start();
    if (choose) {
        OfflineRun run = offline_run(engine, length, 61, {.second_core = second_core});
        run.steps().divide_units();
        run.run_cut_at(choose(possible_cuts(run.steps())), 100);
    } else {
        EXPECT_EQ(engine.render_offline(blocks_of(length, 512)), RenderStatus::success);
    }
    EXPECT_EQ(engine.sample_time(), SampleTime{length});
    everything.finish(engine);
    return everything;
}

using TwoThreads = RandomGraphs;

TEST_F(TwoThreads, GiveTheBitsOfOneWhereverTheGraphIsCut) {
    std::size_t tried = 0;
    for (unsigned seed = 0; seed < 60; ++seed) {
        Engine engine;
        build_random_graph(engine, seed, 8, folder.path());
        engine.set_input(engine.input().output_format(), {});
        engine.start();
        const bool can_be_cut =
            OfflineRun::may_help(inside(engine).schedules.current(), {.second_core = true});
        engine.stop();
        const std::size_t tap_every = 1 + (seed % 4);
        const Everything expected = render_cut(engine, 1300, tap_every, {});
        std::minstd_rand bits(seed + 1);
        for (const unsigned one_in : can_be_cut ? std::vector{1U, 2U, 5U, 20U} : std::vector<unsigned>{}) {
            const auto some_cuts = [&](std::vector<Cut> cuts) {
                std::erase_if(cuts, [&](Cut) { return bits() % one_in != 0; });
                tried += cuts.size();
                return cuts;
            };
            ASSERT_TRUE(render_cut(engine, 1300, tap_every, some_cuts, seed % 5 != 0) == expected)
                << "seed " << seed << ", one cut in " << one_in;
        }
    }
    EXPECT_GT(tried, 2000);
}

TEST_F(TwoThreads, ShareAConverterAndAConvolverThatFallQuietAndWakeAgain) {
    write_wav(folder / "room.wav", {random_signal(2500, 1), random_signal(2500, 2)});
    for (const auto& [rate, method] : {std::pair{44100, "standard"}, {96000, "fast"}}) {
        Engine engine;
        Node& rate_change =
            add(engine, "rate", "converter", {{"sample_rate", rate}, {"quality", "low"}, {"prime", "pre"}});
        Node& room =
            add(engine, "room", "convolver", {{"path", (folder / "room.wav").string()}, {"method", method}});
        chain(engine,
              {add(engine, "first", "noise", {{"sample_rate", 48000}, {"stop", 100}}), room, rate_change});
        engine.connect(
            add(engine, "second", "noise", {{"sample_rate", 48000}, {"start", 15'001}, {"stop", 15'100}}),
            room);
        room.unit().schedule(SampleTime{16'000}, action::Bypass{true});
        room.unit().schedule(SampleTime{16'100}, action::Bypass{false});
        engine.enable_manual_rendering({SampleRate{rate}, 2}, 512);
        EXPECT_TRUE(render_cut(engine, 40'000, 1, every_cut) == render_cut(engine, 40'000, 1, {})) << method;

        engine.start();
        OfflineRun run = offline_run(engine, 0, 0);
        const std::size_t whole = run.steps().size();
        run.steps().divide_units();
        EXPECT_EQ(run.steps().size() - whole, 2 + (method == std::string{"fast"} ? 2 : 6));
    }
}

TEST_F(TwoThreads, PassOnAResetThatIsPostedToADividedUnit) {
    write_wav(folder / "room.wav", {Signal(20'000, 1)});
    Engine engine;
    Node& room = add(engine, "room", "convolver", {{"path", (folder / "room.wav").string()}});
    chain(engine, {add(engine, "click", "impulse"), room});
    Captured heard;
    room.install_tap(0, {}, heard.callback());
    engine.enable_manual_rendering(mono, 64);
    engine.start();
    room.unit().schedule(SampleTime{1000}, action::Reset{});
    {
        OfflineRun run = offline_run(engine, 10'000, 64);
        run.steps().divide_units();
        run.run_cut_at(possible_cuts(run.steps()), 64);
    }
    engine.stop();
    EXPECT_NEAR(heard.audio[0][999], 1, 1e-5);
    EXPECT_EQ(heard.audio[0].back(), 0);
}

TEST_F(TwoThreads, LeaveTheEngineReadyToGoOn) {
    Engine engine;
    chain(engine, {add(engine, "noise", "noise", {{"sample_rate", 44100}}),
                   add(engine, "up", "converter", {{"sample_rate", 48000}})});
    const Signal whole = render(engine, 6000)[0];
    engine.start();
    {
        OfflineRun run = offline_run(engine, 5000, 512);
        run.steps().divide_units();
        run.run_cut_at(possible_cuts(run.steps()), 100);
    }
    EXPECT_TRUE(same_bits(pull(engine, 1000), {Signal(whole.begin() + 5000, whole.end())}));
}

/// Passes its input on, slowly if asked, and fails at a frame.
class Probe final : public Unit {
public:
    Probe(std::chrono::microseconds delay, SampleTime failure)
        : Unit({.type = "probe"}), delay_(delay), failure_(failure) {}

private:
    RenderStatus on_render(const RenderContext& context) noexcept override {
        std::this_thread::sleep_for(delay_);
        copy(context.input(), context.output());
        return context.time() + context.frames() > failure_ ? fail("it was told to") : RenderStatus::success;
    }

    std::chrono::microseconds delay_;
    SampleTime failure_;
};

TEST_F(TwoThreads, ReportTheFailureThatOneWould) {
    Engine engine;
    const auto probe = [&](const char* name, std::int64_t failure) -> Node& {
        return engine.attach(name,
                             std::make_unique<Probe>(std::chrono::microseconds{0}, SampleTime{failure}));
    };
    Node& later = probe("later", 31'000);
    chain(engine, {add(engine, "noise", "noise"), later, probe("sooner", 30'000)});
    Captured before;
    Captured after;
    later.install_tap(0, {}, before.callback());
    engine.output().install_tap(0, {}, after.callback());
    engine.enable_manual_rendering(mono, 512);
    for (const std::vector<Cut>& cuts :
         std::vector<std::vector<Cut>>{{}, {1}, {2}, {3}, {4}, {1, 2, 3, 4, 5}}) {
        engine.start();
        offline_run(engine, 100'000, 512).run_cut_at(cuts, 8192);
        EXPECT_EQ(inside(engine).schedules.current().failure()->to_error().what(),
                  std::string{"node 'sooner' failed in the block at frame 29696: it was told to"});
        EXPECT_EQ(engine.sample_time(), SampleTime{29'696});
        engine.stop();
        EXPECT_EQ(std::exchange(before.audio, {}).at(0).size(), 29'696 + 512);
        EXPECT_EQ(std::exchange(after.audio, {}).at(0).size(), 29'696);
    }
}

TEST_F(TwoThreads, ShareTheWorkEvenly) {
    Engine engine;
    std::vector<Bus> gains{add(engine, "noise", "noise")};
    for (const char* name : {"a", "b", "c", "d"}) {
        gains.emplace_back(add(engine, name, "gain"));
    }
    chain(engine, gains);
    engine.enable_manual_rendering(mono, 512);
    engine.start();
    OfflineRun run = offline_run(engine, 0, 0);
    const std::vector<Step>& steps = run.steps().stages.front().steps;
    const auto last_before_each_cut = [&](const std::map<std::string, double>& costs) {
        std::vector<double> seconds;
        std::ranges::transform(steps, std::back_inserter(seconds), [&](const Step& step) {
            return costs.contains(step.owner->name()) ? costs.at(step.owner->name()) : 0;
        });
        std::string names;
        for (const Cut cut : cuts_for_two_threads(run.steps(), seconds, 1000)) {
            names += steps[cut - 1].owner->name();
        }
        return names;
    };
    EXPECT_EQ(last_before_each_cut({{"a", 1}, {"b", 1}, {"c", 1}, {"d", 1}}), "abc");
    EXPECT_EQ(last_before_each_cut({{"a", 0.01}, {"b", 0.01}, {"c", 1}, {"d", 3}}), "bc");
    EXPECT_EQ(last_before_each_cut({{"a", 0.01}, {"b", 1}}), "");
    // Handing the audio over would cost more than this work.
    EXPECT_EQ(last_before_each_cut({{"a", 1e-7}, {"b", 1e-7}}), "");
}

TEST_F(TwoThreads, StopWhenTheCheckThrows) {
    Engine engine;
    chain(engine, {add(engine, "noise", "noise"), add(engine, "gain", "gain")});
    engine.enable_manual_rendering(mono, 512);
    engine.start();
    const auto check = [&] {
        if (engine.sample_time() > SampleTime{5000}) {
            throw Error(ErrorCode::callback_failed, "enough");
        }
    };
    EXPECT_EQ(message_from([&] {
                  offline_run(engine, 100'000, 512, {.second_core = true, .check = check})
                      .run_cut_at(std::vector<Cut>{1}, 512);
              }),
              "enough");
    EXPECT_LT(engine.sample_time(), SampleTime{6000});
}

TEST_F(TwoThreads, AreUsedOnlyWhenAllowedAndKeepTapsOnTheCallersThread) {
    for (const bool second_core : {false, true}) {
        Engine engine;
        const auto slow = [&](const char* name) -> Node& {
            return engine.attach(
                name, std::make_unique<Probe>(std::chrono::microseconds{2000}, SampleTime::never()));
        };
        Node& first = slow("first");
        chain(engine, {add(engine, "noise", "noise"), first, slow("second"), slow("third"), slow("fourth")});
        std::set<std::thread::id> renderers;
        std::set<std::thread::id> tappers;
        first.unit().observe_render(
            [&](ActionFlags, const Timestamp&, FrameCount) { renderers.insert(std::this_thread::get_id()); });
        first.install_tap(
            0, {}, [&](ConstAudioView, const Timestamp&) { tappers.insert(std::this_thread::get_id()); });
        engine.enable_manual_rendering(mono, 1024);
        engine.start();
        EXPECT_EQ(engine.render_offline(blocks_of(50'000, 1024), second_core), RenderStatus::success);
        engine.stop();
        EXPECT_EQ(renderers.size(), second_core ? 2 : 1);
        EXPECT_THAT(tappers, ElementsAre(std::this_thread::get_id()));
    }
}

TEST(RenderOffline, RefusesMisuse) {
    Engine engine;
    engine.enable_manual_rendering(mono, 64);
    EXPECT_EQ(engine.render_offline(blocks_of(10, 10)), RenderStatus::error);
    EXPECT_EQ(engine.last_render_error()->code(), ErrorCode::engine_not_running);
    engine.start();
    EXPECT_EQ(code_from([&] { engine.render_offline(blocks_of(100, 65), true); }),
              ErrorCode::too_many_frames);
}

} // namespace
} // namespace tapline::test
