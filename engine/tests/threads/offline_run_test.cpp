#include "graph/engine/engine_state.hpp"
#include "graph/render/offline_run.hpp"
#include "support/random_graph.hpp"

#include <thread>

namespace tapline::test {
namespace {

Engine::BlockSource blocks(FrameCount length, FrameCount size) {
    return [=]() mutable {
        const FrameCount frames = std::min(length, size);
        length -= frames;
        return frames;
    };
}

EngineState& inside(Engine& engine) {
    return *state_of(engine.output()).engine;
}

OfflineRun offline_run(Engine& engine, FrameCount length, FrameCount block) {
    return {inside(engine).schedules.current(), inside(engine).time, blocks(length, block)};
}

/// Renders with the program cut in two here, or on one thread if there is no cut.
Everything render_cut(Engine& engine, FrameCount length, std::size_t tap_every, std::optional<Cut> cut) {
    Everything everything(engine, tap_every);
    engine.start();
    if (cut) {
        offline_run(engine, length, 61).run_cut_at(*cut);
    } else {
        EXPECT_EQ(engine.render_offline(blocks(length, 512)), RenderStatus::success);
    }
    EXPECT_EQ(engine.sample_time(), SampleTime{length});
    everything.finish(engine);
    return everything;
}

std::vector<Cut> cuts_of(Engine& engine) {
    engine.start();
    std::vector<Cut> cuts = possible_cuts(offline_run(engine, 0, 0).program());
    engine.stop();
    return cuts;
}

using TwoThreads = RandomGraphs;

TEST_F(TwoThreads, GiveTheBitsOfOneWhereverTheGraphIsCut) {
    std::size_t tried = 0;
    for (unsigned seed = 0; seed < 30; ++seed) {
        Engine engine;
        build_random_graph(engine, seed, 8, folder.path());
        engine.set_input(engine.input().output_format(), {});
        const std::size_t tap_every = 1 + (seed % 4);
        const Everything expected = render_cut(engine, 1300, tap_every, {});
        const std::vector<Cut> cuts = cuts_of(engine);
        for (std::size_t index = seed % 3; index < cuts.size(); index += 3, ++tried) {
            ASSERT_TRUE(render_cut(engine, 1300, tap_every, cuts[index]) == expected)
                << "seed " << seed << ", cut " << cuts[index];
        }
    }
    EXPECT_GT(tried, 200);
}

TEST_F(TwoThreads, HandOverMoreThanTheirRingsHold) {
    Engine engine;
    chain(engine,
          {add(engine, "noise", "noise", {{"sample_rate", 44100}}),
           add(engine, "up", "converter", {{"sample_rate", 48000}, {"quality", "low"}, {"prime", "pre"}})});
    engine.enable_manual_rendering(mono, 512);
    const Everything expected = render_cut(engine, 200'000, 1, {});
    for (const Cut cut : cuts_of(engine)) {
        EXPECT_TRUE(render_cut(engine, 200'000, 1, cut) == expected) << cut;
    }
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
    chain(engine, {add(engine, "noise", "noise"), probe("later", 31'000), probe("sooner", 30'000)});
    engine.enable_manual_rendering(mono, 512);
    for (const Cut cut : cuts_of(engine)) {
        engine.start();
        offline_run(engine, 100'000, 512).run_cut_at(cut);
        EXPECT_EQ(inside(engine).schedules.current().failure()->to_error().what(),
                  std::string{"node 'sooner' failed in the block at frame 29696: it was told to"});
        EXPECT_EQ(engine.sample_time(), SampleTime{29'696});
        engine.stop();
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
    const Program& program = offline_run(engine, 0, 0).program();
    const auto last_in_front = [&](const std::map<std::string, double>& costs) -> std::string {
        const std::vector<Step>& steps = program.stages.front().steps;
        std::vector<double> seconds;
        std::ranges::transform(steps, std::back_inserter(seconds), [&](const Step& step) {
            return std::holds_alternative<RenderUnit>(step.action) && costs.contains(step.owner->name())
                       ? costs.at(step.owner->name())
                       : 0;
        });
        const std::optional<Cut> cut = best_cut(program, seconds, 1000);
        return cut ? steps[*cut - 1].owner->name() : "none";
    };
    EXPECT_EQ(last_in_front({{"a", 1}, {"b", 1}, {"c", 1}, {"d", 1}}), "b");
    EXPECT_EQ(last_in_front({{"a", 1}, {"b", 1}, {"c", 1}, {"d", 3}}), "c");
    EXPECT_EQ(last_in_front({{"a", 0.01}, {"b", 1}}), "none");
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
        EXPECT_EQ(engine.render_offline(blocks(50'000, 1024), second_core), RenderStatus::success);
        engine.stop();
        EXPECT_EQ(renderers.size(), second_core ? 2 : 1);
        EXPECT_THAT(tappers, ElementsAre(std::this_thread::get_id()));
    }
}

TEST(RenderOffline, RefusesMisuse) {
    Engine engine;
    engine.enable_manual_rendering(mono, 64);
    EXPECT_EQ(engine.render_offline(blocks(10, 10)), RenderStatus::error);
    EXPECT_EQ(engine.last_render_error()->code(), ErrorCode::engine_not_running);
    engine.start();
    EXPECT_EQ(code_from([&] { engine.render_offline(blocks(100, 65), true); }), ErrorCode::too_many_frames);
}

} // namespace
} // namespace tapline::test
